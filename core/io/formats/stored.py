"""What a stored network holds beside its layers: its format, options, small tables and study."""

import hashlib
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...columns import numbers, texts
from ...i18n import _
from ...network import schema
from ...network.model import Network
from ...network.options import Options
from ...network.study import OPTIONS
from ...network.traces import demand_trace, with_traces
from ...problems import Log, refusal
from ..answers import StudiedOptions
from ..recognise.sheet import Sheet
from ..recognise.values import as_texts, each_distinct, fold, parse_number
from ..recognise.vocabulary import choices
from ..staging import staged
from ..table import ReadOptions, table_of
from . import files, study_tables
from .scenario_tables import is_foreign

FORMAT_VERSION = 2
"""Format 2 adds the study. A file whose study says nothing that changes a result stays format 1."""
MARK = "seguia"
"""The table whose one row holds the format version."""


def quoted(name: str) -> str:
    """A name as an SQL identifier."""
    return '"' + name.replace('"', '""') + '"'


@contextmanager
def opened(path: Path) -> Iterator[sqlite3.Connection]:
    """An existing GeoPackage, for reading."""
    if not path.is_file():
        raise refusal("unreadable", _("There is no such file."), _("Check its path."), str(path))
    try:
        with closing(sqlite3.connect(path, timeout=2)) as database:
            yield database
    except sqlite3.Error as error:
        if "locked" in str(error):
            text, cure = (
                _("Another program has locked it."),
                _("Close it there, or finish its edit."),
            )
            raise refusal("locked", text, cure, str(path)) from error
        raise files.unreadable(path, error) from error


def contents(database: sqlite3.Connection) -> list[str]:
    """The layers and tables of a GeoPackage."""
    return [name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")]


def version_of(database: sqlite3.Connection, path: Path) -> int | None:
    """The format version, None if Seguia did not write the file. Refuses a later one."""
    if MARK not in contents(database):
        return None
    version = database.execute("SELECT max(format_version) FROM seguia").fetchone()[0]
    if not isinstance(version, int) or version > FORMAT_VERSION:
        text = _("It is in format {version}, from a later Seguia.").format(version=version)
        raise refusal("newer-format", text, _("Update Seguia."), path.name)
    return version


def home_of(sheets: Sequence[Sheet]) -> Path | None:
    """The GeoPackage that the nodes or the pipes come from."""
    paths = (sheet.table.path for sheet in sheets)
    return next((path for path in paths if path and path.suffix.lower() == ".gpkg"), None)


def _rows(database: sqlite3.Connection, table: str) -> pd.DataFrame:
    cursor = database.execute(f"SELECT * FROM {quoted(table)} ORDER BY rowid")  # noqa: S608 # nosec B608
    return pd.DataFrame(cursor.fetchall(), columns=[column[0] for column in cursor.description])


def read_extras(
    path: Path | None, options: ReadOptions, log: Log
) -> tuple[dict[str, pd.DataFrame], Options | None]:
    """The small tables of a GeoPackage, and its options if Seguia wrote it, with their edits that
    are not saved yet."""
    if path is None:
        return {}, None
    with opened(path) as database:
        is_ours, names = version_of(database, path) is not None, contents(database)
        found = {name: _rows(database, name) for name in schema.TABLES if name in names}
        settings = _rows(database, "options") if is_ours and "options" in names else None
    unsaved = options.unsaved if isinstance(options, StudiedOptions) else {}
    edited = {name: rows for (file, name), rows in unsaved.items() if file == path.resolve()}
    found = {name: edited.get(name, rows) for name, rows in found.items()}
    settings = None if settings is None else edited.get("options", settings)
    tables = {
        name: _small_table(name, rows, options, log)
        for name, rows in found.items()
        if len(rows) and (is_ours or set(list(schema.TABLES[name])[:3]) - {"kind"} <= set(rows))
    }
    if tables:
        log.note(_("Tables: {names}.").format(names=", ".join(tables)), path.name)
    return tables, None if settings is None else _options(settings, log)


def _small_table(name: str, rows: pd.DataFrame, options: ReadOptions, log: Log) -> pd.DataFrame:
    sheet = Sheet(table_of(name, rows), name, name, ReadOptions(decimal=options.decimal), log)
    sheet.is_own = True
    read = {}
    for field, spec in schema.TABLES[name].items():
        if field in rows and spec.type == "real":
            reading = sheet.reading(field)
            read[field] = np.full(len(rows), np.nan) if reading is None else reading.values
        elif field in rows:
            is_keyword = bool(spec.choices) or field in ("attribute", "setting", "value")
            cells = as_texts(rows[field])
            read[field] = each_distinct(cells, _keyword) if is_keyword else cells
    return rows.drop(columns="fid", errors="ignore").assign(**read)


def _keyword(text: str) -> str:
    return choices("status").get(fold(text)) or text.lower().replace(",", ".")


def _options(rows: pd.DataFrame, log: Log) -> Options:
    defaults = vars(Options())
    values: dict[str, Any] = {}
    for name, text in zip(texts(rows, "name"), texts(rows, "value"), strict=True):
        try:
            kind = type(defaults[name])
            if kind is bool:
                values[name] = choices("flag")[fold(str(text))] == "1"
            else:
                values[name] = kind(text if kind is str else parse_number(str(text), {".", ","})[0])
        except (KeyError, ValueError):
            message = _("The option {name} cannot be {value}.").format(name=name, value=text)
            log.error("option", message, _("Correct its name or value."), "options")
    return Options(**values)


def add_table(
    database: sqlite3.Connection,
    name: str,
    types: dict[str, str],
    rows: Sequence[Sequence[Any]],
    key: str = "fid",
) -> None:
    """Add a table without geometry to a GeoPackage."""
    columns = ", ".join(f"{quoted(column)} {kind}" for column, kind in types.items())
    database.execute(
        f"CREATE TABLE {quoted(name)} ({key} INTEGER PRIMARY KEY AUTOINCREMENT, {columns})"
    )
    marks = ", ?" * len(types)
    database.executemany(f"INSERT INTO {quoted(name)} VALUES (NULL{marks})", rows)  # noqa: S608 # nosec B608
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier) VALUES (?, 'attributes', ?)",
        (name, name),
    )


def _in_order(ids: dict[Any, int], keys: list[Any]) -> dict[Any, int]:
    """The ids that a scenario's changes can keep. Their order counts: the later one wins."""
    kept, last = {}, dict[str, float]()
    for key in keys:
        if ids.get(key, 0) > last.get(key[0], 0):
            kept[key] = ids[key]
        last[key[0]] = kept.get(key, float("inf"))
    return kept


def _put_rows(database: sqlite3.Connection, table: str, rows: list[tuple[Any, ...]]) -> None:
    """Make a study's table hold these rows. Each keeps its id, as QGIS may be editing it."""
    names, keys = list(study_tables.COLUMNS[table]), study_tables.KEYS[table]
    listed, marks = ", ".join(names), ", ".join("?" * len(names))
    present = database.execute(f"SELECT rowid, {', '.join(names[:keys])} FROM {table}").fetchall()  # noqa: S608 # nosec B608
    ids = {tuple(key): row for row, *key in present}
    if table == "changes":
        ids = _in_order(ids, [row[:keys] for row in rows])
    kept = {ids.get(row[:keys]) for row in rows}
    gone = [(row,) for row, *_key in present if row not in kept]
    database.executemany(f"DELETE FROM {table} WHERE rowid = ?", gone)  # noqa: S608 # nosec B608
    for row in rows:
        if row[:keys] in ids:
            change = f"UPDATE {table} SET ({listed}) = ({marks}) WHERE rowid = ?"  # noqa: S608 # nosec B608
            database.execute(change, (*row, ids[row[:keys]]))
        else:
            database.execute(f"INSERT INTO {table} ({listed}) VALUES ({marks})", row)  # noqa: S608 # nosec B608


def write_study(database: sqlite3.Connection, rows: study_tables.Rows) -> None:
    """Put a study's rows in the place of any earlier ones, with the format that they need."""
    is_told = any(found for name, found in rows.items() if name != study_tables.NOTES_TABLE)
    version, present = FORMAT_VERSION if is_told else 1, contents(database)
    if MARK in present:
        database.execute("UPDATE seguia SET format_version = ?", (version,))
    else:
        add_table(database, MARK, {"format_version": "INTEGER"}, [(version,)])
    for name, types in study_tables.COLUMNS.items():
        if name in present and (rows[name] or not is_foreign(database, name)):
            _add_columns(database, name, types)
            _put_rows(database, name, rows[name])
        elif name not in present and (is_told or rows[name]):
            add_table(database, name, types, rows[name])


def _study_rows(network: Network, path: Path) -> study_tables.Rows:
    """The study of a stored network, without what its options and its own fields now say."""
    study = network.study
    if study.applied:
        study = with_traces(study, demand_trace(network, study.applied))
    settings = {name: value for name, value in study.settings.items() if name not in OPTIONS}
    answers = {key: answer for key, answer in study.answers.items() if not answer.is_own}
    kept = replace(study, settings=settings, answers=answers, forgotten=frozenset())
    return study_tables.rows_of(kept, path)


def write_extras(database: sqlite3.Connection, network: Network, path: Path) -> None:
    """Add the study, the options and the small tables, the empty ones too, ready for editing."""
    write_study(database, _study_rows(network, path))
    settings = [(f.name, str(getattr(network.options, f.name))) for f in fields(Options)]
    add_table(database, "options", {"name": "TEXT", "value": "TEXT"}, settings)
    for name in schema.TABLES:
        write_small_table(database, name, network.table(name))


def write_small_table(database: sqlite3.Connection, name: str, table: pd.DataFrame) -> None:
    """Add a small table, or put these rows in the place of its own."""
    declared = schema.TABLES[name]
    is_real = {field: spec.type == "real" for field, spec in declared.items()}
    is_real |= {c: table[c].dtype.kind in "fiu" for c in table if c not in declared}
    table = table.reindex(columns=list(is_real))
    columns = [
        numbers(table, c).tolist() if real else as_texts(table[c]) for c, real in is_real.items()
    ]
    types = {column: "REAL" if real else "TEXT" for column, real in is_real.items()}
    rows = list(zip(*columns, strict=True))
    if name not in contents(database):
        add_table(database, name, types, rows)
        return
    _add_columns(database, name, types)
    listed, marks = ", ".join(map(quoted, types)), ", ".join("?" * len(types))
    database.execute(f"DELETE FROM {name}")  # noqa: S608 # nosec B608
    database.executemany(f"INSERT INTO {name} ({listed}) VALUES ({marks})", rows)  # noqa: S608 # nosec B608


def _add_columns(database: sqlite3.Connection, table: str, types: dict[str, str]) -> None:
    """A table that a user made may lack some."""
    present = {row[1].lower() for row in database.execute(f"PRAGMA table_info({table})")}
    for column, kind in types.items():
        if column.lower() not in present:
            database.execute(f"ALTER TABLE {table} ADD COLUMN {quoted(column)} {kind}")


def write_extras_alone(folder: Path, network: Network) -> Path:
    """A scratch file with only the extras, for layers that live in memory. Runs with the same
    options, tables and study share one."""
    contents = [
        repr(network.options),
        repr(_study_rows(network, folder / "study.gpkg")),
        *(name + rows.to_csv() for name, rows in network.tables.items()),
    ]
    path = folder / f"seguia-{hashlib.sha256(repr(contents).encode()).hexdigest()[:24]}.gpkg"
    if not path.exists():
        with staged(path) as draft, closing(sqlite3.connect(draft)) as database, database:
            database.execute("CREATE TABLE gpkg_contents (table_name, data_type, identifier)")
            write_extras(database, network, path)
    return path
