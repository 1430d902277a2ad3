"""Scenarios as two tables of a GeoPackage, which a user may also fill by hand."""

import sqlite3
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...network.scenarios import Change, Scenario, Scenarios

COLUMNS = {
    "scenarios": dict.fromkeys(("name", "parent", "descr"), "TEXT"),
    "changes": dict.fromkeys(("scenario", "layer", "id", "field", "value"), "TEXT"),
}
KEYS = {"scenarios": 1, "changes": 4}
_OPTIONAL = ("parent", "descr", "id")


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return "" if cell is None else str(cell).strip()


def _columns(database: sqlite3.Connection, table: str) -> set[str]:
    return {row[1].lower() for row in database.execute(f"PRAGMA table_info({table})")}


def is_foreign(database: sqlite3.Connection, table: str) -> bool:
    """Whether one of the two tables is absent, or another program's table of the same name."""
    return not _columns(database, table) >= set(COLUMNS.get(table, ())) - set(_OPTIONAL)


def _rows(database: sqlite3.Connection, table: str) -> list[list[str]]:
    if is_foreign(database, table):
        return []
    present = _columns(database, table)
    names = ", ".join(name if name in present else "NULL" for name in COLUMNS[table])
    found = database.execute(f"SELECT {names} FROM {table} ORDER BY rowid")  # noqa: S608 # nosec B608
    return [list(map(_text, row)) for row in found]


def read_scenarios(database: sqlite3.Connection, convert: Callable[[Change], Change]) -> Scenarios:
    """The scenarios in a file. One that only its changes name is a child of the base network."""
    scenarios = {
        name: Scenario(parent, descr)
        for name, parent, descr in _rows(database, "scenarios")
        if name
    }
    spelled = {name.casefold(): name for name in scenarios}
    changes = defaultdict(list)
    for typed, layer, feature, field, value in _rows(database, "changes"):
        if name := typed if typed in scenarios else spelled.get(typed.casefold(), typed):
            changes[name].append(convert(Change(layer.lower(), feature, field, value)))
    return {
        name: replace(scenarios.get(name, Scenario()), changes=tuple(changes.get(name, ())))
        for name in {**scenarios, **changes}
    }


def scenario_rows(
    scenarios: Scenarios, convert: Callable[[Change], Change]
) -> dict[str, list[tuple[Any, ...]]]:
    """The rows of the two tables."""
    return {
        "scenarios": [(name, s.parent or None, s.descr or None) for name, s in scenarios.items()],
        "changes": [
            (name, one.layer, one.id or None, one.field, one.value or None)
            for name, scenario in scenarios.items()
            for one in {change.key: convert(change) for change in scenario.changes}.values()
        ],
    }
