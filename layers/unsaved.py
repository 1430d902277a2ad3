"""The small tables that are open as layers of a project, and their edits that are not saved yet."""

from pathlib import Path

from qgis.core import QgsProject, QgsVectorLayer

from ..core.network.schema import TABLES
from .sources import LayerSource, file_of, source_of

READ_UNSAVED = (*TABLES, "options")


def table_layers(project: QgsProject | None) -> dict[tuple[Path, str], QgsVectorLayer]:
    """By their file and their name in it, the layers that are plain tables of a GeoPackage."""
    found = {}
    for layer in project.mapLayers().values() if project else ():
        if isinstance(layer, QgsVectorLayer) and layer.isValid() and not layer.isSpatial():
            path, name = file_of(layer)
            if path and path.suffix.lower() == ".gpkg":
                found[path.resolve(), name] = layer
    return found


def unsaved_tables(project: QgsProject | None) -> dict[tuple[Path, str], LayerSource]:
    """Those that a run must read as they are in QGIS."""
    return {
        key: source_of(layer)
        for key, layer in table_layers(project).items()
        if key[1] in READ_UNSAVED and layer.isModified() and not layer.subsetString()
    }
