"""Numbers that were copied from a spreadsheet."""

import math
import re

from ...i18n import _, number_marks
from ...problems import refusal
from .values import decimal_marks, parse_number, plain_digits

_HOUR = re.compile(r"\d+ ?[:hH] ?\d*(:\d\d)?( ?[AaPp][Mm])?|\d+ ?h? ?[-–] ?\d+ ?h?")


def _cells(text: str) -> list[list[str]]:
    apart = next((mark for mark in "\t;" if mark in text), " +")
    lines = text.strip("\r\n").splitlines()
    return [[plain_digits(cell) for cell in re.split(apart, line.strip())] for line in lines]


def _number(cell: str, marks: set[str]) -> float | None:
    try:
        value, unit = parse_number(cell, marks or {number_marks()[0]})
    except ValueError:
        return None
    return None if unit or "%" in cell or not math.isfinite(value) else float(value)


def pasted_rows(text: str, width: int) -> list[list[float]]:
    """Rows of `width` numbers, from columns or from rows, without their headings. A pattern's
    factors may follow their hours. Raises `DataError` if a cell is no number."""
    rows = _cells(text)
    marks = decimal_marks(cell for row in rows for cell in row)
    is_across = 0 < len(rows) <= 2 and len(rows) < len(rows[0]) and len(rows[0]) > max(width, 2)
    if is_across and len(rows) >= width and len(set(map(len, rows))) == 1:
        rows = [list(cells) for cells in zip(*rows, strict=True)]
    while (
        rows
        and all(_number(cell, marks) is None for cell in rows[0])
        and not _HOUR.fullmatch(rows[0][0])
    ):
        rows = rows[1:]
    if width == 1:
        rows = [row[1:] if len(row) == 2 else row for row in rows]
    if not rows or any(len(row) != width for row in rows):
        text = _("Copy one column of factors.") if width == 1 else _("Copy two columns of numbers.")
        raise refusal("paste", _("Nothing was pasted."), text)
    for cell in (cell for row in rows for cell in row if _number(cell, marks) is None):
        text = _("“{value}” is not understood.").format(value=cell)
        raise refusal("paste", text, _("Nothing was pasted."))
    return [[_number(cell, marks) or 0.0 for cell in row] for row in rows]
