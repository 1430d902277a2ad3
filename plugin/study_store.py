"""The study that the panel keeps: its file, and what it and the network's own file hold."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from qgis.core import QgsProject

from ..core.i18n import _
from ..core.io.formats.study_file import is_there, study_in, update_study
from ..core.network.study import Study, Value, overlaid
from ..core.problems import DataError, Log
from ..layers.home import beside
from ..tools.kit.recall import without


def with_settings(study: Study, settings: Mapping[str, Value | None]) -> Study:
    """A study with these settings, and without those that are None."""
    told = {key: value for key, value in settings.items() if value is not None}
    if "peak_factor" in settings:  # it is meant for the demands as they are
        settings = {**settings, "given_factor": settings["peak_factor"]}
        told |= {"given_factor": told["peak_factor"]} if "peak_factor" in told else {}
    return overlaid(without(study, settings.keys() - told.keys()), Study(told))


class StudyStore:
    """Its file is made when there is first something to keep."""

    def __init__(self, project: QgsProject) -> None:
        self._project = project
        self.path: Path | None = None
        self.kept, self.of_network = Study(), Study()

    @property
    def study(self) -> Study:
        """All that a run finds."""
        return overlaid(self.of_network, self.kept)

    @property
    def exists(self) -> bool:
        """Whether the file is there."""
        return self.path is not None and is_there(self.path)

    def file(self) -> Path:
        """Its file, which is made now if there is none."""
        if not self.exists or self.path is None:
            kept = self.kept
            if self.path is None or not self.path.parent.is_dir():
                self.path = beside(self._project, _("study"), ".gpkg")
            update_study(self.path, lambda _none: kept, Log())
        return self.path

    def results_folder(self) -> Path:
        """Where the tools' layers and notes go."""
        path = self.file()
        return path.with_name(_("{name}_results").format(name=path.stem))

    def read(self, network_file: Path | None) -> None:
        """Read both files again. What is wrong in them is left for a run to tell."""
        self.of_network = Study()
        with suppress(DataError):
            if self.exists:
                self.kept = study_in(self.path, Log())
            if network_file != self.path:
                self.of_network = study_in(network_file, Log())

    def change(self, change: Callable[[Study], Study]) -> None:
        """Change the study in its file. Raises `DataError` if that cannot be written."""
        if change(self.kept) == self.kept:
            return

        def changed(present: Study) -> Study:
            return replace(change(present), applied=present.applied)

        update_study(self.file(), changed, Log())
        self.kept = study_in(self.path, Log())
