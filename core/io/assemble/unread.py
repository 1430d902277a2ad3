"""Looks into the columns that no field was read from, so that none matters in silence."""

import re
from collections.abc import Sequence

import pandas as pd

from ...advice import with_flag
from ...columns import Array
from ...i18n import _
from ...network import schema
from ...problems import listed
from ...questions import plain
from ..recognise.cells import has_any, is_filled
from ..recognise.meanings import meaning_in_words
from ..recognise.sheet import Sheet
from ..recognise.values import as_texts, each_distinct, fold
from ..recognise.vocabulary import choices

_FREE = {"use", "tag", "descr", "kind"}
"""The fields whose columns may say anything."""
_ALARMING = ("closed", "cv", "abandoned", "planned")
_DEVICES = ("pump", "valve", "prv", "psv", "pbv", "fcv")
_EVERYDAY = ("off", "close", "arret", "stopped", "projet", "future", "approved", "one way")
"""Words that say little outside a column of status."""
_IN_A_SENTENCE = re.compile(
    r"\b(closed|fermée?|cerrad[oa]|fechad[oa]|abandon\w+|hors service|out of service|check valve"
    r"|clapet|non.return|proposed|planned)\b",
    re.IGNORECASE,
)
_MOST_WORDS = 2000
"""Seguia's choice: a column with more different words holds names, not choices."""
_STATE = "status|statut|^etat|estado|^state|closed|^ferm|^open|ouvert|cerrad|abiert|fechad|abert"
_STATE += "|abandon|lifecycle|onoff|^sens$|direction|oneway"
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
        "setting": "setting|consign|press|regul",
    },
    "pumps": {"status": _STATE},
    "nodes": {
        "elev_m": "elev|alti|^cot[ea]",
        "demand_ls": "deman|conso|consum",
        "status": "closed|^ferm|abandon",
    },
    "tanks": {"level_m": "level|niveau|nivel|depth|haut|height"},
    "reservoirs": {"head_m": "level|niveau|nivel|head|charge"},
    "customers": {"demand_ls": "deman|conso|consum|vol|m3", "population": "^pop|hab|person"},
}
"""By layer and field, what the name of a column that may hold it contains."""


def _meaning_of(word: str, *, devices: bool) -> str | None:
    key = fold(word)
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
        is_taken = bool(sheet.fields_of(name) - _FREE) or name in sheet.columns.values()
        said = sheet.meanings(name)
        if is_taken or (column.dtype.kind in "fiubM" and not said):
            continue
        typed = as_texts(column)
        words = [word for word in pd.unique(typed) if word]
        meant = {word: _meant(sheet, name, word, typed, said) for word in words[:_MOST_WORDS]}
        if any(meant.values()):
            sheet.take(f"status ({name})", name)
            found.append(each_distinct(typed, meant.get))
        _name_sentences(sheet, name, [word for word in words if not meant.get(word)], typed)
    return found


def _meant(sheet: Sheet, column: str, word: str, typed: Array, said: dict[str, str]) -> str | None:
    if plain(word) in said:
        key = fold(said[plain(word)])
        lists = ("status", "use", "kind", "valve_type")
        return next(filter(None, (choices(name).get(key) for name in lists)), "ignore")
    is_use = "use" in sheet.fields_of(column)
    proposed = _meaning_of(word, devices=sheet.role == "pipes")
    if proposed is None or (is_use and fold(word) in choices("use")):
        return None
    if sheet.role == "valves" and proposed == "cv":
        return proposed
    return sheet.ask(
        "unread-word",
        "status",
        _("This column is not one of status, but it says “{value}”.").format(value=word),
        typed == word,
        column=column,
        word=word,
        proposed=proposed,
        proposal=meaning_in_words(proposed),
        choices=("ignore",),
    )


def _name_sentences(sheet: Sheet, column: str, words: list[str], typed: Array) -> None:
    if not _IN_A_SENTENCE.search("\n".join(words)):
        return
    telling = [w for w in words if _IN_A_SENTENCE.search(w) and fold(w) not in choices("use")]
    if telling:
        ids = sheet.rows["id"][pd.Series(typed).isin(telling).to_numpy()]
        text = _("It is not read, though it says “{value}”, at: {names}.")
        cure = _("If that is their status, say so among the meanings of values.")
        sheet.log.warn(
            "unread-column",
            text.format(value=telling[0][:60], names=listed(list(ids), 3)),
            with_flag(cure, f'--value "{column}:{telling[0][:60]}=closed"'),
            sheet.table.name,
            column,
        )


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
            and has_any(column, is_filled)
            and not (is_state and (column.nunique(dropna=False) < 2 or _is_condition(column)))
        ]
        if names:
            text = _("Not read, though the name suggests {field}: {columns}.")
            sheet.log.warn(
                "unread-column",
                text.format(field=field, columns=listed(names, 4)),
                sheet.mapping_cure(field, names[0]),
                sheet.table.name,
            )
