"""A project may hold several networks. Each keeps its own study, and one is in the panel."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer

from ..core.io.assemble.parts import KINDS
from ..core.io.formats.study_file import has_options
from ..layers.finding import REPLACED_PROPERTY
from ..layers.home import project_folder
from ..layers.sources import file_of
from .settings import ROLES, Settings

_OF_PROJECT = ("live", "spare", "shelf")
Shelved = tuple[dict[str, Any], Path | None]
"""What the project holds of a study, and its file."""


def put_aside(project: QgsProject, layers: Iterable[QgsMapLayer | None], *, is_aside: bool) -> None:
    """Hide the layers of a network that the panel has left; or show them again."""
    for layer in filter(None, layers):
        layer.setCustomProperty(REPLACED_PROPERTY, 1 if is_aside else "")
        if node := project.layerTreeRoot().findLayer(layer.id()):
            node.setItemVisibilityChecked(not is_aside)


def shelve(project: QgsProject, settings: Settings, changes: Mapping[str, Any]) -> None:
    """Leave the present study for one with these layers, and keep its settings for a return."""
    own, store, layers = settings.own, settings.store, [settings.layer(role) for role in KINDS]
    chosen = [project.mapLayer(changes.get(role) or "") for role in KINDS]
    put_aside(project, (one for one in layers if one not in chosen), is_aside=True)
    put_aside(project, chosen, is_aside=False)
    shelf = [
        one
        for one in own.get("shelf", ())
        if project.mapLayer(one["pipes"]) and one["pipes"] != changes.get("pipes")
    ]
    if settings.layer("pipes") not in (None, *chosen):
        is_own = store.path is not None and store.path == settings.network_file
        place = None if is_own else str(store.path or "")
        shelf.append({k: v for k, v in own.items() if k not in _OF_PROJECT} | {"study": place})
    settings.own = {key: own[key] for key in _OF_PROJECT if key in own} | {"shelf": shelf}
    settings.own |= dict.fromkeys(ROLES, "")


def _from_shelf(project: QgsProject, kept: dict[str, Any]) -> Shelved:
    own = dict.fromkeys(ROLES) | {key: value for key, value in kept.items() if key != "study"}
    if kept["study"] is None:
        return own, file_of(project.mapLayer(kept["pipes"]))[0]
    path, folder = Path(kept["study"]), project_folder(project)
    places = (path, folder / path.name) if folder else (path,)
    return own, next((one for one in places if one.is_file()), None)


def other_study(
    project: QgsProject, settings: Settings, changes: Mapping[str, Any]
) -> Shelved | None:
    """The study that goes with newly chosen nodes or pipes, if it is not the present one."""
    for kept in settings.own.get("shelf", ()):
        is_chosen = any(
            changes.get(role) and changes[role] == kept.get(role) != settings.own.get(role)
            for role in ("nodes", "pipes")
        )
        if is_chosen and project.mapLayer(kept["pipes"]):
            return _from_shelf(project, kept)
    pipes, home = project.mapLayer(changes.get("pipes") or ""), settings.store.path
    if pipes is None or home is None or not settings.store.exists or not has_options(home):
        return None
    path = file_of(pipes)[0]
    made = {project.readPath(run.get("file", "")) for run in settings.own.get("runs", {}).values()}
    if path is None or path in (home, settings.network_file) or path.as_posix() in made:
        return None
    layers = (one for one in project.mapLayers().values() if isinstance(one, QgsVectorLayer))
    nodes = next((one for one in layers if file_of(one) == (path, "nodes")), None)
    if nodes is None and (present := settings.layer("nodes")) and file_of(present)[0] != home:
        nodes = present
    own = {"nodes": nodes.id() if nodes else "", **changes}
    return own, path if path.suffix.lower() == ".gpkg" and has_options(path) else None
