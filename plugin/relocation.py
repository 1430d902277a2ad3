"""Takes the study along when the project is saved, for the first time or under another name."""

from contextlib import suppress
from pathlib import Path

from qgis.core import QgsProject, QgsVectorLayer

from ..core.i18n import _
from ..layers.home import beside, project_folder, spare_folder
from ..layers.sources import file_of
from .settings import Settings
from .study_store import copy_file


def _layers_in(project: QgsProject, path: Path) -> list[QgsVectorLayer]:
    layers = (one for one in project.mapLayers().values() if isinstance(one, QgsVectorLayer))
    return [one for one in layers if (file := file_of(one)[0]) and file.resolve() == path.resolve()]


def _copy(project: QgsProject, old: Path, new: Path) -> bool:
    """Copy a file, and have its layers read the copy; unless one has edits that are not saved."""
    layers = _layers_in(project, old)
    if any(layer.isModified() for layer in layers):
        return False
    for layer in layers:
        if layer.isEditable():
            layer.rollBack()
    copy_file(old, new)
    for layer in layers:
        source = "|".join([str(new), *layer.source().split("|")[1:]])
        layer.setDataSource(source, layer.name(), "ogr", layer.dataProvider().ProviderOptions())
    return True


def _remove(path: Path) -> None:
    with suppress(OSError):  # Windows may still hold it, and a spare copy does no harm
        for ending in ("", "-wal", "-shm"):
            Path(f"{path}{ending}").unlink(missing_ok=True)


def take_along(project: QgsProject, settings: Settings, *, was_saved: bool) -> None:
    """Move the files that were made for an unsaved project to its folder. A project that is saved
    under another name gets a copy of the study, unless that is the network's own file."""
    folder, store, network = project_folder(project), settings.store, settings.network_file
    if folder is None or (folder == spare_folder() and not was_saved):
        return
    is_ours = network is not None and str(network) in settings.own.pop("spare", ())
    is_apart = store.exists and store.path != network
    if (
        network
        and is_ours
        and not was_saved
        and _copy(project, network, new := beside(project, network.stem, ".gpkg"))
    ):
        store.path = new if store.path == network else store.path
        _remove(network)
    if (
        is_apart
        and (old := store.path)
        and _copy(project, old, new := beside(project, _("study"), ".gpkg"))
    ):
        store.path = new
        if not was_saved:
            _remove(old)
    settings.read()
