"""Takes the study along when the project is saved, for the first time or under another name."""

import shutil
import sqlite3
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

from qgis.core import QgsProject, QgsVectorLayer

from ..core.i18n import _
from ..core.io.formats.study_file import study_in, update_study
from ..core.io.staging import staged
from ..core.problems import Log
from ..layers.home import beside, project_folder, spare_folder
from ..layers.sources import file_of
from .settings import Settings


def _layers_in(project: QgsProject, path: Path) -> list[QgsVectorLayer]:
    layers = (one for one in project.mapLayers().values() if isinstance(one, QgsVectorLayer))
    return [one for one in layers if (file := file_of(one)[0]) and file.resolve() == path.resolve()]


def _copy_database(old: Path, new: Path) -> None:
    """Copy a GeoPackage that may be open."""
    with (
        staged(new) as draft,
        closing(sqlite3.connect(old)) as source,
        closing(sqlite3.connect(draft)) as copy,
    ):
        source.backup(copy)
        copy.execute("PRAGMA journal_mode = DELETE")


def _copy_study(old: Path, new: Path) -> None:
    """Likewise, so that its study still finds its layers."""
    study = study_in(old, Log())
    _copy_database(old, new)
    update_study(new, lambda _earlier: study, Log())


def _copy(
    project: QgsProject, old: Path, new: Path, copy: Callable[[Path, Path], None] = _copy_study
) -> bool:
    """Copy a file, and have its layers read the copy; unless one has edits that are not saved."""
    layers = _layers_in(project, old)
    if any(layer.isModified() for layer in layers):
        return False
    for layer in layers:
        if layer.isEditable():
            layer.rollBack()
    copy(old, new)
    for layer in layers:
        source = "|".join([str(new), *layer.source().split("|")[1:]])
        layer.setDataSource(source, layer.name(), "ogr", layer.dataProvider().ProviderOptions())
    return True


def _remove(path: Path) -> None:
    with suppress(OSError):  # Windows may still hold it, and a spare copy does no harm
        for ending in ("", "-wal", "-shm"):
            Path(f"{path}{ending}").unlink(missing_ok=True)


def _take_results(project: QgsProject, old: Path, new: Path, *, moves: bool) -> None:
    """The tools' layers that are in the project, and their notes."""
    for path in sorted(old.glob("*.gpkg")):
        is_free = _layers_in(project, path) and not (new / path.name).exists()
        if is_free and _copy(project, path, new / path.name, _copy_database) and moves:
            _remove(path)
    for path in old.glob("*.html"):
        with staged(new / path.name) as draft:
            shutil.copyfile(path, draft)
        if moves:
            _remove(path)


def take_along(project: QgsProject, settings: Settings, *, was_saved: bool) -> None:
    """Move the files that were made for an unsaved project to its folder. A project that is saved
    under another name gets a copy of the study, unless that is the network's own file; and of the
    network that a tool made."""
    folder, store = project_folder(project), settings.store
    if folder is None or (folder == spare_folder() and not was_saved):
        return
    results = store.results_folder() if store.exists else None
    spare = [Path(name) for name in settings.own.pop("spare", ()) if not was_saved]
    is_apart = store.exists and store.path not in (settings.network_file, *spare)
    for old in (path for path in spare if path.is_file()):
        is_used = old == store.path or _layers_in(project, old)
        if is_used and _copy(project, old, new := beside(project, old.stem, ".gpkg")):
            store.path = new if store.path == old else store.path
            _remove(old)
    if (
        is_apart
        and (study := store.path)
        and _copy(project, study, new := beside(project, _("study"), ".gpkg"))
    ):
        store.path = new
        if not was_saved:
            _remove(study)
    made = settings.network_file if was_saved and settings.own.get("previous") else None
    if made and made != store.path:
        _copy(project, made, beside(project, made.stem.rpartition("_")[2], ".gpkg"))
    settings.read()
    if results and results != store.results_folder():
        _take_results(project, results, store.results_folder(), moves=not was_saved)
        settings.keep_links()
