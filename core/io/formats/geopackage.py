"""Writes a GeoPackage that opens already styled."""

import sqlite3
from collections.abc import Callable, Mapping
from contextlib import closing
from pathlib import Path
from typing import Protocol

import geopandas as gpd
import numpy as np
from geopandas.io.file import infer_schema

from ...columns import Array, with_shapes
from ...geometry import uniform
from ...i18n import _
from ...network import schema
from ...network.model import Network
from ...problems import DataError, refusal
from ..staging import staged, unwritable
from . import files, stored, study_tables

_OWN = {*schema.LAYERS, *schema.TABLES, stored.MARK, "options", "series", "layer_styles"}
_OWN |= set(study_tables.COLUMNS)
_STYLE_COLUMNS = {
    "f_table_catalog": "TEXT",
    "f_table_schema": "TEXT",
    "f_table_name": "TEXT",
    "f_geometry_column": "TEXT",
    "styleName": "TEXT",
    "styleQML": "TEXT",
    "styleSLD": "TEXT",
    "useAsDefault": "BOOLEAN",
    "description": "TEXT",
    "owner": "TEXT",
    "ui": "TEXT",
    "update_time": "DATETIME",
}


class StyledRows(Protocol):
    """A layer to write: its rows, the type of their geometries, and its QGIS style."""

    @property
    def rows(self) -> gpd.GeoDataFrame: ...

    @property
    def geometry(self) -> str: ...

    @property
    def qml(self) -> str: ...


def _is_study_alone(tables: set[str]) -> bool:
    return "options" not in tables and not tables.isdisjoint(study_tables.COLUMNS)


def check_replaceable(path: Path) -> None:
    """Refuse to write over a GeoPackage that holds anything of the user's, or is open."""
    if not path.is_file() or not path.stat().st_size:
        return
    with stored.opened(path) as database:
        stored.version_of(database, path)
        is_study = _is_study_alone(set(stored.contents(database)))
        names = set(stored.contents(database))
    own = _OWN if stored.MARK in names else _OWN - {"customers", "assumptions"}
    others = sorted(names - own - {path.stem})
    if is_study:
        text = _("It is a study, which would be lost.")
        raise refusal("overwrite", text, _("Choose another name."), str(path))
    if others:
        text = _("It already holds other layers, which would be lost: {layers}.")
        raise refusal(
            "overwrite", text.format(layers=", ".join(others)), _("Choose another name."), str(path)
        )
    if Path(f"{path}-wal").exists():  # SQLite removes it when the last user closes the file
        raise unwritable(path, _("it is open in another program"))


def write_geopackage(
    path: Path,
    network: Network | None,
    layers: Mapping[str, StyledRows],
    table_styles: Mapping[str, str] | None = None,
    times_s: Array | None = None,
    series: Mapping[tuple[str, str], Callable[[], Array]] | None = None,
) -> None:
    """Write layers with their styles, a network's tables, and series; whole or not at all."""
    if path.suffix.lower() != ".gpkg":
        raise refusal(
            "unwritable",
            _("This output is a GeoPackage."),
            _("End its name with .gpkg."),
            str(path),
        )
    check_replaceable(path)
    with staged(path) as draft:
        try:
            for name, layer in layers.items():
                with files.quiet_gdal():  # it warns of no CRS or no features, both by right
                    write_layer(draft, name, layer)
            with closing(sqlite3.connect(draft)) as database, database:
                styles = {name: layer.qml for name, layer in layers.items()}
                add_styles(database, styles | dict(table_styles or {}))
                if network is not None:
                    stored.write_extras(database, network, path)
                if network is not None and times_s is not None and series:
                    _add_series(database, network, times_s, series)
        except DataError:
            raise
        except Exception as error:  # each engine has error types of its own
            raise unwritable(path, error) from error


def write_layer(path: Path, name: str, layer: StyledRows, driver: str = "GPKG") -> None:
    """Add a layer's rows to a file."""
    rows = with_shapes(layer.rows, uniform(layer.rows.geometry.to_numpy()))
    settings: dict[str, object] = {}
    if files.engine() == "fiona":  # it takes no dates or mixed values in a column of objects
        mixed = [
            c for c in rows if rows[c].dtype == object and c not in schema.LAYERS.get(name, ())
        ]
        rows = rows.assign(**{c: rows[c].map(str, na_action="ignore") for c in mixed})
        if not rows.geometry.notna().any():
            settings["schema"] = infer_schema(rows) | {"geometry": layer.geometry}
    elif not rows.geometry.notna().any():
        settings["geometry_type"] = layer.geometry
    if driver == "GPKG":
        # Version 1.2 is the latest that the GDAL of QGIS 3.22 opens without a warning.
        settings |= {"layer": name, "VERSION": "1.2"}
    else:
        settings["encoding"] = "utf-8"
    with files.plainly_named(path, writing=True) as file:
        rows.to_file(file, driver=driver, engine=files.engine(), index=False, **settings)


def add_styles(database: sqlite3.Connection, styles: Mapping[str, str]) -> None:
    """Add the table in which QGIS looks for each layer's default style."""
    columns = dict(database.execute("SELECT table_name, column_name FROM gpkg_geometry_columns"))
    rows = [
        ("", "", name, columns.get(name, ""), name, qml, "", 1, "", "", None, None)
        for name, qml in styles.items()
    ]
    stored.add_table(database, "layer_styles", _STYLE_COLUMNS, rows, key="id")


def _add_series(
    database: sqlite3.Connection,
    network: Network,
    times_s: Array,
    series: Mapping[tuple[str, str], Callable[[], Array]],
) -> None:
    """A row per feature and field, whose values are little-endian 32-bit floats."""
    rows = [("", "", "time_h", (times_s / 3600).astype("<f4").tobytes())]
    for (layer, field), values in series.items():
        by_feature = np.ascontiguousarray(values().T, dtype="<f4")
        ids = getattr(network, layer)["id"]
        rows += [(layer, name, field, row.data) for name, row in zip(ids, by_feature, strict=True)]
    types = {"layer": "TEXT", "id": "TEXT", "field": "TEXT", "series": "BLOB"}
    stored.add_table(database, "series", types, rows)
