"""Looks into the columns that no field was read from, so that none matters in silence."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from ...columns import Array
from ...i18n import _
from ...network import schema
from ...problems import listed
from ...questions import ANY_OTHER, plain
from ..recognise.cells import has_any, is_filled
from ..recognise.meanings import meaning_in_words
from ..recognise.sheet import Sheet
from ..recognise.values import as_texts, each_distinct, fold, words
from ..recognise.vocabulary import choices, recognise, word_in

_FREE = {"use", "tag", "descr", "kind"}
"""The fields whose columns may say anything."""
_ALARMING = ("closed", "cv", "abandoned", "planned")
_DEVICES = ("pump", "valve", "prv", "psv", "pbv", "fcv")
_EVERYDAY: tuple[str, ...] = (
    "off",
    "close",
    "arret",
    "stopped",
    "projet",
    "proyecto",
    "future",
    "approved",
)
_EVERYDAY += ("one way",)
"""Words that say little outside a column of status."""
_IN_A_SENTENCE = re.compile(
    r"(?<![^\W_])(closed|fermée?|cerrad[oa]|fechad[oa]|abandon[^\W_]+|désaffectée?|hors.service"
    r"|capped|condamnée?|anulad[oa]|decommissioned|disused|fuera.de.servicio"
    r"|out.of.service|check.valve|clapet|non.return|proposed|planned|prévue?|projetée?)(?![^\W_])",
    re.IGNORECASE,
)
_ENDED = re.compile("aban|retire|decomm|disus|remov|depose|desaffect|desativ|f(echa)?(de)?baja")
"""In the name of a column that holds the date on which a link went out of use."""
_MOST_WORDS = 2000
"""Seguia's choice: a column with more different words holds names, not choices."""
_MOST_STATES = 8
"""Seguia's choice: no list of states is longer."""
_STATE = "stat(us|ut|$)|inuse|operat(ional|ive)|isolated|pos(ition)?$|^etat|estado|^state"
_STATE += "|closed|^ferm|^open|ouvert|cerrad|abiert|fechad|abert"
_STATE += "|abandon|lifecycle|onoff|^sens$|sentido|direction|flowdir|oneway|posic"
_IN_USE = "stat(us|ut)|inuse|^etat|estado|abandon|lifecycle|resili"
_STEMS = {
    "pipes": {
        "status": _STATE,
        "roughness": "rough|rugos|hazen|colebrook",
        "diam_mm": "diam",
        "material": "materia|matiere",
    },
    "valves": {
        "status": _STATE,
        "valve_type": "type|tipo",
        "setting": "setting|consign|press|regul|psi$|bars?$|kpa$",
    },
    "pumps": {"status": _STATE},
    "nodes": {
        "elev_m": "elev|alti|^cot[ea]",
        "demand_ls": "deman|conso|consum",
        "status": "closed|^ferm|abandon",
    },
    "tanks": {
        "level_m": "level|niveau|nivel|depth",
        "elev_m": "elev|alti|^cot[ea]",
        "status": _IN_USE,
    },
    "reservoirs": {
        "head_m": "level|niveau|nivel|head|charge|elev|^cot[ea]",
        "status": _IN_USE,
    },
    "customers": {
        "demand_ls": "deman|conso|consum|vol|m3",
        "population": "^pop|hab|person",
        "status": _IN_USE,
    },
}
"""By layer and field, what the name of a column that may hold it contains."""


def status_in(text: str) -> str | None:
    """The status that a few words suggest. "Not open" is closed, "to be abandoned" in service."""
    meaning = word_in(text, "status") or word_in(text, "status_hint")
    if meaning is None or not choices("negation").keys() & {
        *words(text)[:1],
        "".join(words(text)[:2]),
    }:
        return meaning
    if meaning in ("open", "active"):
        return "closed"
    return meaning if meaning in ("cv", "planned") else "active"


def _is_like_status(cells: Sequence[str]) -> bool:
    """Whether a column's few words include one such as "existing", so that the rest are states."""
    return len(cells) <= _MOST_STATES and any(
        fold(word) in choices("in_use") or choices("status").get(fold(word)) in ("open", "active")
        for word in cells
    )


def _meaning_of(word: str, *, devices: bool, is_status: bool) -> str | None:
    key = fold(word)
    if is_status and key not in choices("in_use") and status_in(word) in _ALARMING:
        return status_in(word)
    if devices and key in choices("other_water"):
        return "closed"
    meaning = choices("status").get(key)
    if meaning in _ALARMING and key not in map(fold, _EVERYDAY):
        return meaning
    meaning = choices("kind").get(key) or choices("valve_type").get(key)
    return meaning if devices and meaning in _DEVICES else None


def said_elsewhere(sheet: Sheet) -> list[Array]:
    """What words such as "closed" or "PRV" mean in columns that are not named for them."""
    if sheet.is_written or sheet.stated(sheet.options.fields, "status") == "":
        return []
    found = []
    for name, column in sheet.given.items():
        vague = {m.field for m in recognise(name, sheet.role) if m.implies == "weak"} - {"status"}
        is_taken = bool(sheet.fields_of(name) - _FREE - vague) or name in sheet.columns.values()
        said = sheet.meanings(name)
        if not is_taken and _ENDED.search(fold(name)) and not fold(name).endswith("flag"):
            found.append(_of_dates(sheet, name))
        elif not is_taken and (column.dtype.kind not in "fiubM" or said):
            typed = as_texts(column)
            cells = [word for word in pd.unique(typed) if word]
            meaning_of = partial(_meant, sheet, name, typed, said, is_status=_is_like_status(cells))
            meant = {word: meaning_of(word) for word in cells[:_MOST_WORDS]}
            meant |= _of_sentences(sheet, name, [w for w in cells if not meant.get(w)], typed)
            if any(meant.values()):
                sheet.take(f"status ({name})", name)
                found.append(each_distinct(typed, meant.get))
    return found


def _ask(sheet: Sheet, column: str, text: str, where: Array, word: str, proposed: str) -> str:
    return sheet.ask(
        "unread-word",
        "status",
        text,
        where,
        column=column,
        word=word,
        proposed=proposed,
        proposal=meaning_in_words(proposed),
        choices=("ignore", *_ALARMING),
    )


def _of_dates(sheet: Sheet, column: str) -> Array:
    typed = sheet.words(column)
    is_set = each_distinct(
        typed, lambda t: is_filled(t) and fold(t) not in ("9999", "false", "no", "n")
    )
    said = np.full(len(sheet), None, dtype=object)
    if (is_set := is_set.astype(bool)).any():
        sheet.take(f"status ({column})", column)
        text = _("This column is not one of status, but it says “{value}”.").format(
            value=typed[is_set][0]
        )
        proposed = "ignore" if is_set.all() else "abandoned"
        said[is_set] = _ask(sheet, column, text, is_set, ANY_OTHER, proposed)
    return said


def _meant(
    sheet: Sheet, column: str, typed: Array, said: dict[str, str], word: str, *, is_status: bool
) -> str | None:
    if plain(word) in said:
        key = fold(said[plain(word)])
        lists = ("status", "use", "kind", "valve_type")
        return next(filter(None, (choices(name).get(key) for name in lists)), "ignore")
    is_use = "use" in sheet.fields_of(column)
    proposed = _meaning_of(word, devices=sheet.role == "pipes", is_status=is_status)
    if proposed is None or (is_use and fold(word) in choices("use")):
        return None
    if sheet.role == "valves" and proposed == "cv":
        return proposed
    text = _("This column is not one of status, but it says “{value}”.").format(value=word)
    return _ask(sheet, column, text, typed == word, word, proposed)


def _of_sentences(sheet: Sheet, column: str, cells: list[str], typed: Array) -> dict[str, str]:
    """What the remarks that hold such a word mean, by one question for each meaning."""
    if not _IN_A_SENTENCE.search("\n".join(cells)):
        return {}
    groups: dict[str, list[str]] = {}
    for cell in cells:
        found = _IN_A_SENTENCE.search(cell)
        if found and fold(cell) not in choices("use") and (meaning := status_in(found[0])):
            is_denied = status_in(cell) == "active"
            groups.setdefault("ignore" if is_denied else meaning, []).append(cell)
    meant: dict[str, str] = {}
    for meaning, these in groups.items():
        text = _("This column is not one of status, but it says “{value}”.").format(
            value=these[0][:60]
        )
        where = pd.Series(typed).isin(these).to_numpy()
        meant |= dict.fromkeys(these, _ask(sheet, column, text, where, f"~{meaning}", meaning))
    return meant


def _is_condition(column: pd.Series) -> bool:
    words = {fold(word) for word in set(as_texts(column)) if word}
    return words <= {*choices("condition"), *choices("nothing"), *choices("in_use"), ""}


def name_the_unread(sheet: Sheet, sheets: Sequence[Sheet] = ()) -> None:
    """Name the columns that were not read, though their names suggest a field that matters.

    Others of the `sheets` may be parts of the same layer."""
    if sheet.is_written:
        return
    parts = [sheet, *(other for other in sheets if other.table.name == sheet.table.name)]
    read = {column for part in parts for column in part.columns.values()}
    for field, stems in _STEMS.get(sheet.role, {}).items():
        is_state = field == "status"
        is_read = any(name.endswith(field) for name in sheet.columns) and not is_state
        if is_read or sheet.stated(sheet.options.fields, field) is not None:
            continue
        names = [
            name
            for name, column in sheet.given.items()
            if name not in read
            and re.search(stems, fold(name))
            and not fold(name).endswith("flag")
            and name not in schema.NODES
            and not sheet.fields_of(name) & {"tower_m", "custom_dint"}
            and has_any(column, is_filled)
            and not (is_state and (column.nunique(dropna=False) < 2 or _is_condition(column)))
        ]
        if names:
            text = _("Not read, though the name suggests {field}: {columns}.")
            is_of_valves = is_state and sheet.role == "nodes"
            sheet.log.warn(
                "unread-column",
                text.format(field=field, columns=listed(names, 4)),
                sheet.mapping_cure("closed", names[0], "valves")
                if is_of_valves
                else sheet.mapping_cure(field, names[0]),
                sheet.table.name,
            )
