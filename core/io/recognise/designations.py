"""What a text such as "PEHD 110 PN10" says of a pipe: its size, its wall and its class."""

import re

import numpy as np

from ...columns import Array
from .values import each_distinct, fold, plain_digits
from .vocabulary import material_in

_DECIMAL = r"\d+(?:[.,]\d+)?"
PN = re.compile(rf"(?<![a-z])(?:pn|pfa)[\s_:=-]*({_DECIMAL})|({_DECIMAL})\s*bars?", re.IGNORECASE)
SDR = re.compile(rf"sdr\s*({_DECIMAL})", re.IGNORECASE)
WALL = re.compile(rf"({_DECIMAL})\s*[x×]\s*({_DECIMAL})", re.IGNORECASE)
"""An outer diameter and a wall."""
_PAIR = re.compile(rf"(?<![\d.,/])({_DECIMAL})\s*/\s*({_DECIMAL})(?![\d/\"])")
"""An inner and an outer diameter, as in 53/63."""
_INNER_OVER_OUTER = 0.7
"""Seguia's choice: just under that of the smallest steel tube, 15/21."""
_GRADE = re.compile(r"(?<![a-z])pe\s*(?:80|100)(?!\d)", re.IGNORECASE)
IRON_CLASS = re.compile(r"(?<![a-z])c[\s-]*(20|25|30|40|50|64|100)(?!\d)", re.IGNORECASE)
"""The class of ductile iron, which is its allowable pressure in bar."""
_IRON_MARK = re.compile(
    r"(?<![a-z])(?:(?:classe?\s*)?(?:c[\s-]*(?:20|25|30|40|50|64|100)|k[\s=-]*(?:[7-9]|1[0-4]))"
    r"|classe?\s*\d+)(?!\d)",
    re.IGNORECASE,
)
"""Such a class, or a series of walls such as K9."""
_RESINS = {
    "PE80": re.compile(r"(?<![a-z])(?:pe[\s-]*80(?!\d)|mdpe|pemd)", re.IGNORECASE),
    "LDPE": re.compile(r"pebd|ldpe", re.IGNORECASE),
    "PVC-O": re.compile(r"pvc[\s-]*b?o(?![a-z])|bi-?orient", re.IGNORECASE),
}
_BARE_CLASS = re.compile(rf"(?:c|class|classe|clase)?\s*({_DECIMAL})\s*(b|mpa|kpa|psi|)")
_BARS = {"": 1.0, "b": 1.0, "mpa": 10.0, "kpa": 0.01, "psi": 0.0689476}
"""By definition."""
_HIGHEST_BAR = 100
"""The highest class of water pipe. A bare number above it is in another unit."""
_FRACTION = re.compile(r"(?:(\d+)[ -]?)?([1357])[/⁄]([248])(?!\d)")
_LEADING_WORDS = re.compile(r"^[^\d]*?(?=[.,]?\d)")
_MARKS = ("dn", "de", "d", "di", "od", "diam", "diametre", "diametro")


def _float(text: str) -> float:
    return float(text.replace(",", "."))


def with_wall(text: str) -> str:
    """A text with an inner and an outer diameter, "53/63", as a size and a wall: "63x5"."""
    pair = _PAIR.search(text)
    if pair is None or _FRACTION.fullmatch(pair[0]):
        return text
    inner, outer = sorted(map(_float, pair.groups()))
    if not max(_INNER_OVER_OUTER * outer, 10) <= inner < outer:
        return text
    return text.replace(pair[0], f"{outer:g}x{(outer - inner) / 2:g}")


def bare_size(text: str) -> str:
    """Only the size in a designation: "110" of "PEHD 110 PN10", "1.5 in" of '1 1/2"'."""
    text = with_wall(text)
    if not re.search(r"\d", text) or re.fullmatch(r"[-+−\d\s.,eE]+", text):
        return text
    text = SDR.sub(
        " ", PN.sub(" ", plain_digits(_GRADE.sub("pe ", text, 1) if _has_grade(text) else text))
    )
    if re.search(r"\d", unmarked := _IRON_MARK.sub(" ", text)):
        text = unmarked
    text = text.replace("_", " ").replace("''", '"').replace("′′", '"')
    if wall := WALL.search(text):
        return f"{_float(wall[1]) - 2 * _float(wall[2]):.4f} mm"
    if part := _FRACTION.search(text):
        return f"{int(part[1] or 0) + int(part[2]) / int(part[3]):.4f} in"
    text = _LEADING_WORDS.sub("", text).strip(" -/")
    size = re.fullmatch(r"([\d.,]+)\s*(mm\b|\"|)(\D+)", text)
    return size[1] + size[2] if size and material_in(size[3]) else text


def _has_grade(text: str) -> bool:
    """Whether PE100 is the grade of the resin, the size being another number."""
    return bool(re.search(r"\d", SDR.sub("", PN.sub("", _GRADE.sub("", text, 1)))))


def is_designation(text: str) -> bool:
    """Whether a text names a pipe, by a mark such as DN or by a material."""
    lead = _LEADING_WORDS.match(text)
    marked = lead is not None and fold(lead[0]).endswith("dn")
    return bool(lead and (marked or fold(lead[0]) in _MARKS or material_in(text)))


def says_nominal(text: str) -> bool:
    """Whether the size in a text is a nominal one."""
    lead = _LEADING_WORDS.match(text)
    return bool(lead and fold(lead[0]) not in ("d", "di") and is_designation(text))


def resin_in(text: str) -> str | None:
    """The resin that a text names, if it holds another pressure than PE100 or PVC-U."""
    return next((name for name, pattern in _RESINS.items() if pattern.search(text)), None)


def material_named(text: str) -> str | None:
    """The material in a designation. Only ductile iron comes in classes such as C40 and K9."""
    family = material_in(text)
    if family == "cast iron" and _IRON_MARK.search(text):
        return "ductile iron"
    return resin_in(text) or family


def found_in(pattern: re.Pattern[str], *columns: Array) -> Array:
    """The first number above zero that a pattern finds in any of some text columns."""

    def search(text: str) -> float:
        match = pattern.search(text)
        return (_float(next(filter(None, match.groups()))) or np.nan) if match else np.nan

    found = np.full(len(columns[0]), np.nan)
    for column in columns:
        found = np.where(
            np.isnan(found), each_distinct(column, search, np.nan).astype(float), found
        )
    return found


def class_bar(text: str) -> float:
    """The class in a cell that holds one: 10, "PN 16", "16 bars", "C40" or "1,6 MPa". NaN for
    anything else, such as "K9", which is a series of walls."""
    bars = np.nan
    if named := PN.search(text):
        bars = _float(named[1] or named[2])
    elif bare := _BARE_CLASS.fullmatch(plain_digits(text).lower()):
        bars = round(_float(bare[1]) * _BARS[bare[2]], 2)
    return bars if 0 < bars <= _HIGHEST_BAR else np.nan
