"""Finds a run's study, and brings a study file up to date in place."""

import os
import sqlite3
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pyproj

from ...i18n import _
from ...network.study import Study
from ...problems import Log, refusal
from ..staging import staged, unwritable
from . import stored
from .study_tables import read_study, rows_of, scenarios_in

_making = threading.Lock()
_APPLICATION_ID, _VERSION_1_2 = 0x47504B47, 10200
"""What marks a GeoPackage 1.2 (OGC 12-128r15, requirement 2)."""
_EMPTY_GEOPACKAGE = """
CREATE TABLE gpkg_spatial_ref_sys (
    srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
    organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE gpkg_contents (
    table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
    description TEXT DEFAULT '',
    last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
    srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE gpkg_geometry_columns (
    table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name),
    column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
    srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id),
    z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
"""


def is_there(path: Path) -> bool:
    """Whether a file exists and holds something. Some dialogs leave an empty one."""
    return path.is_file() and path.stat().st_size > 0


def study_in(path: Path | None, log: Log) -> Study:
    """The study in a GeoPackage; an empty one if it holds none."""
    if path is None:
        return Study()
    with stored.opened(path) as database:
        return _study_in(database, path, log)


def _study_in(database: sqlite3.Connection, path: Path, log: Log) -> Study:
    if stored.version_of(database, path) is None:
        return Study(scenarios=scenarios_in(database, path))
    return read_study(database, path, log)


def study_of(store: Path | None, home: Path | None, log: Log) -> Study:
    """The study in `store`, for nodes that come from `home`, which alone knows what they hold."""
    study = study_in(store, log)
    return study if home == store else replace(study, applied=study_in(home, Log()).applied)


def lacks_options(path: Path) -> bool:
    """Whether a file is a study, maybe with small tables, and holds no network's options."""
    with stored.opened(path) as database:
        is_ours = stored.version_of(database, path) is not None
        return is_ours and "options" not in stored.contents(database)


def has_options(path: Path) -> bool:
    """Whether Seguia stored a network's options and small tables in this file."""
    with stored.opened(path) as database:
        is_ours = stored.version_of(database, path) is not None
        return is_ours and "options" in stored.contents(database)


def check_study_file(path: Path) -> None:
    """Refuse, before any work, a study that could not be brought up to date."""
    if path.suffix.lower() != ".gpkg":
        text, cure = _("A study is a GeoPackage."), _("End its name with .gpkg.")
        raise refusal("unwritable", text, cure, str(path))
    if path.is_dir():
        raise unwritable(path, _("it is a folder"))
    if path.exists() and not os.access(path, os.W_OK):
        raise unwritable(path, _("it is read-only"))


@contextmanager
def _new_geopackage(path: Path) -> Iterator[sqlite3.Connection]:
    with staged(path) as draft, closing(sqlite3.connect(draft)) as database:
        database.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
        database.execute(f"PRAGMA user_version = {_VERSION_1_2}")
        database.executescript(_EMPTY_GEOPACKAGE)
        systems = [
            ("undefined Cartesian", -1, "NONE", -1, "undefined"),
            ("undefined geographic", 0, "NONE", 0, "undefined"),
            ("WGS 84 geodetic", 4326, "EPSG", 4326, pyproj.CRS(4326).to_wkt("WKT1_GDAL")),
        ]
        with database:
            database.executemany(
                "INSERT INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)", systems
            )
        yield database


def update_study(path: Path, change: Callable[[Study], Study], log: Log) -> None:
    """Change the study in a file, made if there is none, in one transaction. All else in it stays.

    The study is read again inside the transaction, as another run may have changed it meanwhile.
    """
    with _making:
        if not is_there(path):
            with _new_geopackage(path) as database, database:
                stored.write_study(database, rows_of(change(Study()), path))
            return
    with stored.opened(path) as database, database:
        database.execute("BEGIN IMMEDIATE")
        stored.write_study(database, rows_of(change(_study_in(database, path, log)), path))


def update_tables(path: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    """Put these rows in the place of those of some small tables, in one transaction."""
    if not is_there(path):
        update_study(path, lambda study: study, Log())
    with stored.opened(path) as database, database:
        database.execute("BEGIN IMMEDIATE")
        for name, rows in tables.items():
            stored.write_small_table(database, name, rows)
