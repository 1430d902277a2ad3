"""Scenarios as a user writes them into a GeoPackage, with plain SQL."""

import sqlite3
from contextlib import closing

TABLES = {
    "scenarios": ("name", "parent", "descr"),
    "changes": ("scenario", "layer", "id", "field", "value"),
}


def add_scenarios(path, parents, *changes):
    rows = {"scenarios": [(name, parent, None) for name, parent in parents.items()]}
    with closing(sqlite3.connect(path)) as database, database:
        for table, columns in TABLES.items():
            typed = ", ".join(f"{name} TEXT" for name in columns)
            database.execute(
                f"CREATE TABLE IF NOT EXISTS {table} (fid INTEGER PRIMARY KEY, {typed})"
            )
            database.execute(
                "INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier) "
                "VALUES (?, 'attributes', ?)",
                (table, table),
            )
            marks = ", ".join("?" * len(columns))
            database.executemany(
                f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({marks})",
                rows.get(table, changes),
            )
    return path
