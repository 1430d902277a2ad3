"""Where the files of a study go: beside the project, and never in a temporary folder."""

import os
from itertools import count
from pathlib import Path

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QStandardPaths


def project_folder(project: QgsProject) -> Path | None:
    """The project's folder, if it is saved as a file in one that can be written to."""
    folder = Path(project.absolutePath()) if project.absolutePath() else None
    return folder if folder and folder.is_dir() and os.access(folder, os.W_OK) else None


def spare_folder() -> Path:
    """The folder for a project that is not saved yet."""
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    if documents and os.access(documents, os.W_OK):
        return Path(documents, "Seguia")
    return Path(QgsApplication.qgisSettingsDirPath(), "seguia", "studies")


def free_path(folder: Path, stem: str, suffix: str) -> Path:
    """A name that no file has."""
    names = (f"{stem}_{number}" if number > 1 else stem for number in count(1))
    return next(path for name in names if not (path := folder / f"{name}{suffix}").exists())


def beside(project: QgsProject, what: str, suffix: str) -> Path:
    """A free name beside the project, which starts with the project's own."""
    folder = project_folder(project)
    stem = f"{project.baseName()}_{what}" if folder else what
    return free_path(folder or spare_folder(), stem, suffix)
