"""Refuses what is missing, and the numbers that cannot be, all at once and alike everywhere."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...core.i18n import N_, _, number_marks
from ...core.problems import Log, Problem
from .declaration import Parameter, Sign, Tool

Spelling = Callable[[Parameter[Any]], str]
"""How a message names a parameter: in a dialog, a command or a function."""

NETWORK_FILE = "network"
"""The key of a whole network that is given as one file or object, instead of layers."""
UNSAVED = "unsaved"
"""The key of the small tables that are being edited in QGIS, by their file and name."""

_LARGEST, _SMALLEST = 1e12, 1e-9
"""Beyond these no quantity of a water supply lies, and products of them stay finite."""
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_MEANING = re.compile(r"([^:]+:.*)=([^=]+)", re.DOTALL)
_SIGNS: dict[Sign, tuple[Callable[[float], bool], str]] = {
    "any": (lambda value: True, N_("Correct it.")),
    "positive": (lambda value: value >= _SMALLEST, N_("Give a number above zero.")),
    "not negative": (lambda value: value >= 0, N_("Give zero or more.")),
    "count": (lambda value: value >= 1 and value % 1 == 0, N_("Give a whole number, 1 or more.")),
    "whole": (lambda value: value >= 0 and value % 1 == 0, N_("Give a whole number.")),
}


class UnreadableError(Exception):
    """A value that is not of its parameter's kind. Its one argument says what to give instead."""


@dataclass(frozen=True)
class Unread:
    """Stands for a value that could not be read, until it is refused with all else."""

    text: str
    error: UnreadableError


def could_be_thousands(text: str) -> bool:
    """Whether a typed number is such as 1,000, in a language without a decimal comma."""
    return number_marks()[0] != "," and _THOUSANDS.fullmatch(text.strip()) is not None


def read_number(text: str) -> float:
    """A typed number, with a point, a comma or the language's own mark before its decimals."""
    text, mark = text.strip(), number_marks()[0]
    if could_be_thousands(text):
        raise UnreadableError(
            _("Its comma could set off decimals or thousands: use a point, or leave it out.")
        )
    try:
        return float(text.replace(",", ".").replace(mark, "."))
    except ValueError:
        raise UnreadableError(_("Give a number.")) from None


def not_understood(place: str, value: str, error: UnreadableError) -> Problem:
    """The refusal of a value that cannot be read."""
    return fault(place, _("“{value}” is not understood.").format(value=value), str(error))


def by_label(parameter: Parameter[Any]) -> str:
    """As a dialog names a parameter."""
    return _(parameter.label)


def fault(place: str, text: str, cure: str) -> Problem:
    """The refusal of a parameter's value."""
    return Problem("error", "option", text, cure, place)


def number_faults(parameter: Parameter[Any], value: float, place: str) -> list[Problem]:
    """Why a number cannot be that parameter's value, if it cannot."""
    holds, cure = _SIGNS[parameter.sign]
    low, high = parameter.within or (-_LARGEST, _LARGEST)
    cure = _(cure)
    if math.isfinite(value) and holds(value):
        if low <= value <= high:
            return []
        cure = _("Give a number from {low:g} to {high:g}.").format(low=low, high=high)
        if parameter.within is None:
            cure = _("Give a smaller number.")
    return [fault(place, _("It cannot be {value:g}.").format(value=value), cure)]


def listed_numbers(parameter: Parameter[Any], text: str) -> tuple[float, ...]:
    """Numbers between spaces or semicolons, or between commas that cannot be decimal marks."""
    has_other_mark = (
        "." in text or parameter.sign in ("count", "whole") or re.search(r",\d+,", text)
    )
    words = re.split(r"[;,\s]+" if has_other_mark else r",?[;\s]+", text.strip())
    return tuple(read_number(word) for word in words if word)


def value_faults(parameter: Parameter[Any], value: Any, place: str) -> list[Problem]:
    """Why a number, or a list of numbers as it was typed, is refused."""
    if isinstance(value, Unread):
        return [not_understood(place, value.text, value.error)]
    if value is None or parameter.kind not in ("number", "numbers"):
        return []
    if parameter.kind == "number":
        return number_faults(parameter, value, place)
    try:
        numbers = listed_numbers(parameter, value)
    except UnreadableError:
        text = _("“{value}” is not a list of numbers.").format(value=value)
        return [fault(place, text, _("Separate them with spaces."))]
    return [problem for one in numbers for problem in number_faults(parameter, one, place)]


def _missing(tool: Tool, given: Mapping[str, Any], spelling: Spelling) -> Iterator[Problem]:
    """What a run lacks. `given` holds, by parameter name, all that was given."""
    names = {name for name, value in given.items() if value is not None}
    if names & {NETWORK_FILE, "NETWORK_FILE"}:
        names.add("PIPES")
    values = {one.key: given.get(one.name) for one in tool.inputs}
    for one in tool.parameters:
        if one.required and one.name not in names:
            yield fault(spelling(one), _("It is missing."), _("Fill it in."))
    for need in tool.needs:
        ways = [entry.split() for entry in (need.name, *need.unless)]
        if any(names.issuperset(way) for way in ways) or (need.when and not need.when(values)):
            continue
        listed = _("; ").join(
            " + ".join(spelling(tool.named[name]) for name in way) for way in ways
        )
        cure = _("Give one of them: {names}.") if need.unless else _("Fill in: {names}.")
        yield fault("", _(need.text), cure.format(names=listed))


def faults(
    tool: Tool, given: Mapping[str, Any], spelling: Spelling, also: Iterable[str] = ()
) -> list[Problem]:
    """Every reason to refuse what was given, by parameter name, before anything is read.

    `also` names the parameters that were given and whose values are not to be judged here.
    """
    found = list(_missing(tool, dict.fromkeys(also, True) | dict(given), spelling))
    for one in tool.inputs:
        found += value_faults(one, given.get(one.name), spelling(one))
    return found


def meanings_in(cells: Sequence[Any], log: Log) -> dict[str, str]:
    """The meanings in a flat table of fields, words and meanings, keyed "FIELD:WORD". A whole
    entry may stand in one cell, as FIELD:WORD=MEANING."""
    texts = ["" if cell is None else str(cell).strip() for cell in cells]
    found: dict[str, str] = {}
    for at in range(0, len(texts), 3):
        row = [*texts[at : at + 3], "", ""][:3]
        entries = [_MEANING.fullmatch(text) for text in row if text]
        if all(entries):
            found |= {entry[1].strip(): entry[2].strip() for entry in entries if entry}
        elif row[0] and row[2]:
            found[f"{row[0]}:{row[1]}"] = row[2]
        else:
            text = _("“{value}” is not understood.").format(value=" ".join(row).strip())
            log.add(fault(_("Meanings of values"), text, _("Give a field, a word and a meaning.")))
    return found


def names_in(text: str | None) -> list[str]:
    """The ids in a list that commas or semicolons set apart."""
    return [name.strip() for name in re.split("[,;]", text or "") if name.strip()]
