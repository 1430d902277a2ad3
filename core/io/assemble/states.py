"""Reads whatever says that a link is closed, one-way, planned or abandoned."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from ...columns import Array
from ...i18n import _
from ...network import schema
from ...network.model import is_kind
from ...questions import plain
from ..recognise.meanings import meaning_in_words
from ..recognise.sheet import Sheet
from ..recognise.values import as_texts, each_distinct, fold, without_decimals
from ..recognise.vocabulary import Match, choices
from .unread import said_elsewhere, status_in

IN_USE = "in service"
"""Said of a link, it tells nothing of its position."""
_FLAGS = (
    ("closed", 1, "closed"),
    ("open", 0, "closed"),
    ("check_valve", 1, "cv"),
    ("in_service", 0, "abandoned"),
    ("abandoned", 1, "abandoned"),
    ("planned", 1, "planned"),
    ("built", 0, "planned"),
)
"""A flag, and what one of its values says."""
_ALWAYS_READ = ("check_valve", "in_service")
"""The flags that count even in a layer that Seguia wrote."""
_CODE = re.compile(r"-?\d+")
_SHUT_LETTERS = ("c", "f", "i", "nc", "x", "no", "n", "false", "non", "faux")
"""Short words for which "closed" is proposed."""


def _known() -> dict[str, str]:
    return choices("status") | dict.fromkeys(choices("in_use"), IN_USE)


def _is_code(word: str) -> bool:
    return bool(_CODE.fullmatch(without_decimals(word))) or fold(word) in choices("flag")


def _typed(sheet: Sheet, match: Match) -> Array:
    """A status column's words. NC may be "normally closed", so it is not taken for no value."""
    typed, written = sheet.words(match.column), as_texts(sheet.table.cells[match.column])
    return np.where(each_distinct(written, fold) == "nc", written, typed)


def _with_other_code(sheet: Sheet, match: Match, typed: Array) -> Array:
    """Of two codes, the meaning of one gives that of the other. The rarer is asked about."""
    given = as_texts(sheet.given[match.column])
    counts = pd.Series(given[pd.notna(typed)]).value_counts(sort=False)
    if len(counts) != 2 or not all(map(_is_code, counts.index)):
        return typed
    says_no = [choices("flag").get(fold(without_decimals(word))) == "0" for word in counts.index]
    rare, usual = counts.index[np.lexsort((np.logical_not(says_no), counts.to_numpy()))]
    said, typed = sheet.meanings(match.column), typed.copy()
    if plain(usual) in said:
        rare, usual = usual, rare
    if _is_code(typed[given == rare][0]):
        text = _("Programs differ on whether 0 or 1 means closed. This is about “{value}”.")
        typed[given == rare] = sheet.explained(
            match,
            np.where(given == rare, typed, np.array(None)),
            _known(),
            _proposer(match, usual),
            text,
        )[given == rare]
    if _is_code(typed[given == usual][0]):
        is_open = _known().get(fold(typed[given == rare][0])) in ("open", "active", IN_USE)
        typed[given == usual] = "closed" if is_open else IN_USE
    return typed


def _proposer(match: Match, usual: str) -> Callable[[str], str]:
    def propose(word: str) -> str:
        if "lifecycle" in fold(match.column) and (coded := choices("status_code").get(word)):
            return coded
        if _is_code(word) and word != usual:
            return "closed"
        return status_in(word) or ("closed" if fold(word) in _SHUT_LETTERS else "active")

    return propose


def _of_column(sheet: Sheet, match: Match) -> Array | None:
    """What a column of status says; None if it is about something else."""
    typed, known = _typed(sheet, match), _known()
    counts = pd.Series(typed, dtype=object).value_counts()
    words = [str(word) for word in counts.index]
    if {"o"} < set(map(fold, words)) <= {"o", "f", "c"}:  # ouvert, fermé; open, closed
        typed = each_distinct(typed, lambda letter: "open" if fold(letter) == "o" else "closed")
        words = ["open", "closed"]
    if (
        len(words) == 1
        and _is_code(words[0])
        and _is_code(as_texts(sheet.given[match.column].dropna())[0])
    ):
        if is_kind(sheet.rows, "pump", "valve").all():
            text = _("It is {value} throughout, which is taken as in service.")
            cure = _("If it means closed, say so among the meanings of values.")
            sheet.log.warn(
                "which-status", text.format(value=words[0]), cure, sheet.table.name, match.column
            )
        return None
    is_foreign = not any(fold(w) in known or _is_code(w) or status_in(w) for w in words)
    if not words or (match.implies == "weak" and is_foreign and min(map(len, words)) > 2):
        return None
    if "status" not in sheet.columns:
        sheet.take("status", match.column)
    else:
        sheet.take(f"status ({match.column})", match.column)
        sheet.origin.derived.add("status")
    known |= dict.fromkeys(choices("condition"), IN_USE)
    return sheet.explained(
        match, _with_other_code(sheet, match, typed), known, _proposer(match, words[0])
    )


def _of_columns(sheet: Sheet) -> list[Array]:
    """What each column of status says. Where a later one contradicts the first, it asks."""
    flags = {field for field, _value, _meaning in _FLAGS}
    found: list[Array] = []
    for match in sheet.candidates("status"):
        if sheet.fields_of(match.column) & flags or (said := _of_column(sheet, match)) is None:
            continue
        clash = (said == "closed") & (found[0] == "open") if found else np.zeros(0, dtype=bool)
        if clash.any():
            text = _("It says closed, where {other} says open.")
            said[clash] = sheet.ask(
                "which-status",
                "status",
                text.format(other=sheet.columns["status"]),
                clash,
                column=match.column,
                word=as_texts(sheet.given[match.column][clash])[0],
                proposed="closed",
                proposal=meaning_in_words("closed"),
                choices=("open",),
            )
        found.append(said)
    return found


def _always(meaning: str) -> Callable[[str], str]:
    return lambda _word: meaning


def _of_flags(sheet: Sheet) -> list[Array]:
    """What the flags say. Such a column may hold the words of a status too."""
    found = []
    for field, value, meaning in _FLAGS:
        if sheet.is_written and field not in _ALWAYS_READ:
            continue
        for match in sheet.candidates(field):
            typed = sheet.words(match.column)
            of_flag = {str(value): meaning, str(1 - value): IN_USE}
            known = _known() | {word: of_flag[flag] for word, flag in choices("flag").items()}
            is_vague = match.implies == "weak"
            if is_vague and not all(
                fold(without_decimals(w)) in known for w in set(typed) - {None}
            ):
                continue
            sheet.take(field, match.column)
            if value:  # Access writes -1 for yes
                typed[as_texts(sheet.table.cells[match.column]) == "-1"] = "1"
            found.append(
                sheet.explained(match, typed, known, _always(meaning if value else IN_USE))
            )
            if not is_vague:
                break
    return found


def _of_uses(sheet: Sheet) -> list[Array]:
    return [
        each_distinct(as_texts(sheet.table.cells[m.column]), lambda t: choices("use").get(fold(t)))
        for m in sheet.candidates("use")
    ]


def _of_name(sheet: Sheet) -> list[Array]:
    """A layer that was found in a file may say it by its name."""
    return [np.full(len(sheet), sheet.table.says, dtype=object)] if sheet.table.says else []


def _saying(columns: list[Array], count: int, *meanings: str) -> Array:
    found = np.zeros(count, dtype=bool)
    for column in columns:
        for meaning in meanings:
            found |= column == meaning
    return found


def read_link_states(sheet: Sheet) -> None:
    """Fill a sheet's status, and mark what is inactive, abandoned, a service line or a main.

    A word elsewhere may also make a pump or a valve of a line.
    """
    rows, count, stated = sheet.rows, len(sheet), _of_columns(sheet)
    others = [*_of_flags(sheet), *_of_uses(sheet), *said_elsewhere(sheet), *_of_name(sheet)]
    everything = [*stated, *others]
    if sheet.role == "pipes":
        _read_devices(sheet, others)
    valves, pipes = is_kind(rows, "valve"), is_kind(rows, "pipe")
    first = stated[0] if stated else np.full(count, None, dtype=object)
    said_open = _saying(stated, count, "open") & ~_saying(stated[:1], count, "active")
    status = np.where(valves & ~said_open, "active", "open").astype(object)
    one_way, abandoned = _saying(everything, count, "cv"), _saying(everything, count, "abandoned")
    status[pipes & one_way] = "cv"
    status[abandoned | _saying(everything, count, "closed")] = "closed"
    if _saying(others, count, "cv", "closed", "abandoned").any():
        sheet.origin.derived.add("status")
    if (shut := _saying(others, count, "closed")).any():
        text = _("Closed, as another column than the status says: {count}.")
        sheet.log.note(text.format(count=shut.sum()), sheet.table.name)
    rows["status"], rows["_abandoned"], rows["_one_way"] = status, abandoned, valves & one_way
    overruled = (first == "open") & (status != "open") & sheet.is_own
    sheet.log.each(
        "warning",
        "status-overruled",
        rows[overruled],
        _("It says open, but is taken as {status}, as another column says."),
        _("To open it, also clear its mark as a check valve or as out of service."),
        field="status",
        status=status[overruled],
    )
    if abandoned.any() and not sheet.options.drop_abandoned:
        text = _("Abandoned or out of service, and so closed: {count}.")
        sheet.log.note(text.format(count=abandoned.sum()), sheet.table.name)
    _read_activity(sheet, _saying(everything, count, "planned"))
    _read_roles(sheet, others)


def are_out_of_use(sheet: Sheet) -> Array:
    """Which tanks, reservoirs or customers are planned, abandoned or shut."""
    said = [*_of_columns(sheet), *_of_flags(sheet), *_of_name(sheet)]
    return _saying(said, len(sheet), "planned", "abandoned", "closed")


def read_source_states(sheet: Sheet) -> None:
    """Mark the tanks and reservoirs that are out of use as inactive."""
    _read_activity(sheet, are_out_of_use(sheet))


def _read_activity(sheet: Sheet, is_out: Array) -> None:
    if is_out.any():
        own = sheet.flag("active")
        sheet.rows["active"] = np.where(is_out, 0.0, 1.0 if own is None else own)
        sheet.origin.derived.add("status")


def _read_devices(sheet: Sheet, said: list[Array]) -> None:
    rows = sheet.rows
    for meaning in ("pump", "valve", *schema.VALVE_TYPES):
        if (these := _saying(said, len(sheet), meaning) & is_kind(rows, "pipe")).any():
            rows["kind"] = np.where(these, "pump" if meaning == "pump" else "valve", rows["kind"])
            if meaning in schema.VALVE_TYPES:
                rows["_type"] = np.where(these, meaning, rows.get("_type"))


def _read_roles(sheet: Sheet, said: list[Array]) -> None:
    """Tell service lines and transmission mains from distribution pipes."""
    rows, pipes = sheet.rows, is_kind(sheet.rows, "pipe")
    own = sheet.field(schema.LINKS["pipe_role"])
    roles = np.full(len(sheet), None, dtype=object) if own is None else own
    for role, flag in (("transmission", "transmission"), ("service", "service_line")):
        marked = _saying(said, len(sheet), role)
        if sheet.role == "pipes" and (flags := sheet.flag(flag)) is not None:
            marked |= flags == 1
        roles[pipes & marked & pd.isna(roles)] = role
    rows["_service"] = roles == "service"
    if own is not None or pd.notna(roles).any():
        rows["pipe_role"] = roles
