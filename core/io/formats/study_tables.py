"""A study as tables of a GeoPackage: its settings, answers, notes and traces."""

import json
import math
import os
import sqlite3
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...i18n import _
from ...network.scenarios import Change, Scenarios
from ...network.schema import DEMAND_KIND
from ...network.study import (
    APPLIED,
    NO_SCENARIOS,
    SETTINGS,
    Answer,
    KeptNote,
    LayerLink,
    Study,
    Trace,
    Value,
)
from ...problems import Log
from ..answers import READING
from ..recognise.values import fold, parse_number
from ..recognise.vocabulary import choices
from ..staging import final_place
from . import scenario_tables

SETTINGS_TABLE, ANSWERS_TABLE, NOTES_TABLE = "study_settings", "study_answers", "study_notes"
TRACES_TABLE = "study_traces"
COLUMNS = {
    SETTINGS_TABLE: {"name": "TEXT", "value": "TEXT", "applied": "TEXT"},
    ANSWERS_TABLE: {
        "layer": "TEXT",
        "name": "TEXT",
        "value": "TEXT",
        "unit": "TEXT",
        "own_fields": "BOOLEAN",
    },
    NOTES_TABLE: {"tool": "TEXT", "title": "TEXT", "made": "TEXT", "mark": "TEXT", "body": "TEXT"},
    TRACES_TABLE: {"kind": "TEXT", "total": "REAL", "squares": "REAL", "made_with": "TEXT"},
    **scenario_tables.COLUMNS,
}
KEYS = {
    SETTINGS_TABLE: 1,
    ANSWERS_TABLE: 2,
    NOTES_TABLE: 1,
    TRACES_TABLE: 3,
    **scenario_tables.KEYS,
}
"""How many of a table's first columns tell its rows apart."""
_TRACED = APPLIED | dict.fromkeys(DEMAND_KIND, float)
_NO_FILE = "?"
"""Stands before the name of a layer that is not the whole of a file."""
_LAYER = "|layername="

Rows = dict[str, list[tuple[Any, ...]]]


def link_to(source: str) -> LayerLink:
    """The link to a file, or to one layer of it."""
    path, bar, layer = source.partition(_LAYER)
    name = f"{Path(path).name} ({layer})" if layer else Path(path).name
    return LayerLink(name, os.path.abspath(path) + bar + layer)  # noqa: PTH100 (links stay)


def as_text(value: Value | None, study_file: Path) -> str | None:
    """A value as it is stored. A layer's path starts from the study, so they can move together."""
    if isinstance(value, LayerLink):
        if not value.source:
            return _NO_FILE + value.name
        path, bar, layer = value.source.partition(_LAYER)
        try:
            path = os.path.relpath(path, final_place(study_file).parent)
        except ValueError:  # on another drive
            return value.source
        return Path(path).as_posix() + bar + layer
    if isinstance(value, float | int) and not isinstance(value, bool):
        return repr(float(value)).removesuffix(".0")
    return None if value is None else str(value)


def from_text(text: str, kind: type, study_file: Path) -> Value:
    """A stored value. Raises KeyError or ValueError if it is not of its kind."""
    if kind is LayerLink:
        if text.startswith(_NO_FILE):
            return LayerLink(text.removeprefix(_NO_FILE))
        path, bar, layer = text.partition(_LAYER)
        return link_to(f"{study_file.parent / path}{bar}{layer}")
    if kind is bool:
        return choices("flag")[fold(text)] == "1"
    if kind is float:
        number, unit = parse_number(text, {"," if "," in text else "."}, sure=True)
        if unit or not math.isfinite(number):
            raise ValueError(text)
        return float(number)
    return text


def _names_a_layer(change: Change) -> bool:
    is_link = change.layer == "options" and SETTINGS.get(change.field) is LayerLink
    return is_link and bool(change.value) and not change.value.startswith(_NO_FILE)


def _as_stored(change: Change, path: Path) -> Change:
    if not _names_a_layer(change):
        return change
    return replace(change, value=as_text(link_to(change.value), path) or "")


def scenarios_in(database: sqlite3.Connection, path: Path) -> Scenarios:
    """The scenarios in any GeoPackage, with the whole paths of the layers that they name."""

    def as_read(change: Change) -> Change:
        if not _names_a_layer(change):
            return change
        file, bar, layer = change.value.partition(_LAYER)
        return replace(change, value=link_to(f"{path.parent / file}{bar}{layer}").source)

    return scenario_tables.read_scenarios(database, as_read)


def rows_of(study: Study, path: Path) -> Rows:
    """The rows of each table. A setting that is forgotten has a row with no value."""
    settings = [
        (name, as_text(study.settings.get(name), path), as_text(study.applied.get(name), path))
        for name in (*SETTINGS | APPLIED, NO_SCENARIOS)
        if name in {*study.settings, *study.applied, *study.forgotten}
    ]
    answers = [
        (layer, name, as_text(answer.value, path), answer.unit or None, answer.is_own)
        for (layer, name), answer in study.answers.items()
    ]
    notes = [
        (tool, note.title, note.made, json.dumps(_with_links(note.mark, path)), note.body)
        for tool, note in study.notes.items()
    ]
    traces = [
        (
            t.kind,
            t.total,
            t.squares,
            json.dumps({k: as_text(v, path) for k, v in t.made_with.items()}),
        )
        for t in study.traces
    ]
    return {
        SETTINGS_TABLE: settings,
        ANSWERS_TABLE: answers,
        NOTES_TABLE: notes,
        TRACES_TABLE: traces,
        **scenario_tables.scenario_rows(study.scenarios, lambda one: _as_stored(one, path)),
    }


def _with_links(mark: Any, path: Path) -> dict[str, Any]:
    """A note's mark as it is stored, with its files' paths from the study."""
    files = {
        role: [as_text(link_to(source), path), digest]
        for role, (source, digest) in mark.get("files", {}).items()
    }
    return {**mark, "files": files}


def _from_links(mark: dict[str, Any], path: Path) -> dict[str, Any]:
    files = {}
    for role, (text, digest) in mark.get("files", {}).items():
        file, bar, layer = text.partition(_LAYER)
        files[role] = [link_to(f"{path.parent / file}{bar}{layer}").source, digest]
    return {**mark, "files": files}


def _select(database: sqlite3.Connection, table: str) -> list[tuple[Any, ...]]:
    if not database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (table,)).fetchone():
        return []
    names = ", ".join(COLUMNS[table])
    return database.execute(f"SELECT {names} FROM {table} ORDER BY rowid").fetchall()  # noqa: S608 # nosec B608


def _refuse(log: Log, path: Path, table: str, name: object, value: object) -> None:
    text = _("The option {name} cannot be {value}.").format(name=name, value=value)
    log.error("study", text, _("Correct its name or value."), f"{path.name} ({table})")


def _settings(database: sqlite3.Connection, path: Path, log: Log) -> Study:
    settings: dict[str, Value] = {}
    applied: dict[str, Value] = {}
    named, place = set(), f"{path.name} ({SETTINGS_TABLE})"
    for typed_name, value, made_with in _select(database, SETTINGS_TABLE):
        name, text = str(typed_name or "").strip(), "" if value is None else str(value).strip()
        named.add(name)
        if text and name not in SETTINGS:
            unknown = _("There is no setting named {name}.").format(name=name)
            cure = _("Use one of: {choices}.").format(choices=", ".join(SETTINGS))
            log.error("study", unknown, cure, place)
            continue
        try:
            if made_with:
                applied[name] = from_text(made_with, APPLIED[name], path)
            read = from_text(text, SETTINGS[name], path) if text else None
        except (KeyError, ValueError):
            _refuse(log, path, SETTINGS_TABLE, name, text)
            continue
        if read is not None and settings.setdefault(name, read) != read:
            twice = _("It holds {name} twice, with different values.").format(name=name)
            log.error("study", twice, _("Keep one."), place)
    forgotten = frozenset((named & {*SETTINGS, NO_SCENARIOS}) - set(settings))
    return Study(settings, applied=applied, forgotten=forgotten)


def read_study(database: sqlite3.Connection, path: Path, log: Log) -> Study:
    """The study in a file of Seguia's. One of format 1 has none of the tables, and an empty one."""
    answers, notes, traces = {}, {}, []
    for layer, name, value, unit, is_own in _select(database, ANSWERS_TABLE):
        try:
            if value or name not in READING:
                read = from_text(value or "", READING.get(name, str), path)
                answers[layer or "", name or ""] = Answer(read, unit or "", bool(is_own))
        except (KeyError, ValueError):
            _refuse(log, path, ANSWERS_TABLE, name, value)
    for tool, title, made, mark, body in _select(database, NOTES_TABLE):
        try:
            notes[tool] = KeptNote(title, made, _from_links(json.loads(mark), path), body)
        except (ValueError, TypeError, AttributeError):
            text = _("Its note of {tool} is damaged, and is left out.").format(tool=tool)
            log.warn("study", text, _("Run that tool again."), path.name)
    for kind, total, squares, texts in _select(database, TRACES_TABLE):
        with suppress(KeyError, ValueError, TypeError, AttributeError):  # then it knows no copy
            made_with = {k: from_text(v, _TRACED[k], path) for k, v in json.loads(texts).items()}
            traces.append(Trace(kind, float(total), float(squares), made_with))
    study = replace(_settings(database, path, log), scenarios=scenarios_in(database, path))
    return replace(study, answers=answers, notes=notes, traces=tuple(traces))
