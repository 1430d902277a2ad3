"""Finds the columns that give a pipe's class, its SDR or its wall, by name or by content."""

import re

import numpy as np

from ...advice import with_flag
from ...columns import Array
from ...i18n import _
from ..recognise import units
from ..recognise.cells import is_filled
from ..recognise.designations import IRON_CLASS, PN, SDR, class_bar, found_in
from ..recognise.sheet import Sheet
from ..recognise.values import as_texts, each_distinct, words
from ..recognise.vocabulary import quantity_of, recognise
from .walls import PLASTIC_CLASSES_BAR

_SOLD_BAR = {*PLASTIC_CLASSES_BAR, 6.3, 7.5, 30, 32, 35, 40, 50, 63, 64, 100}
"""The classes in which pipes of any material are sold."""
_COMMON_BAR = {6, 10, 12.5, 16}
"""Seguia's choice: bare numbers pass for a layer's classes only if some are these, and none is
lower. Else they are more likely a road's class, or a pressure that was measured."""
_OTHER_UNITS = {"m", "mce", "mca", "ft", "psi", "kpa"}
"""A pressure in these is no class."""
_FREE_TEXTS = {"pn", "sdr", "use", "tag", "descr"}
"""The fields whose columns may hold classes. An id such as PN10 is none."""
_MARKED = re.compile(r"(?:(?:pe ?\d+|pn|pfa|sdr)[\s_:=-]*[\d.,]*(?: ?bars?)?[\s/;()-]*)+", re.I)
_BARE = re.compile(r"(\d+(?:[.,]\d+)?)(?:\s*mm)?", re.I)
_FIRST_CELLS = 20
"""Seguia's choice: enough to pass over most columns without reading them whole."""


def _filled(cells: Array) -> list[str]:
    return [cell for cell in set(cells) if cell and is_filled(cell)]


def _is_marked(text: str) -> bool:
    """Whether a cell is plainly a class or an SDR, and nothing else."""
    is_class = bool(PN.search(text)) and class_bar(text) in _SOLD_BAR
    return bool(_MARKED.fullmatch(text)) and (is_class or bool(SDR.search(text)))


def _marked_columns(sheet: Sheet) -> list[str]:
    """The columns, of any name, that mostly hold such cells."""
    found = []
    for name, column in sheet.table.cells.items():
        if column.dtype.kind in "fiub" or name.endswith("_orig"):
            continue
        first = _filled(as_texts(column.dropna().iloc[:_FIRST_CELLS]))
        is_anothers = any(m.field not in _FREE_TEXTS for m in recognise(name, sheet.role))
        if is_anothers or (first and not any(map(_is_marked, first))):
            continue
        marked = [_is_marked(cell) for cell in _filled(as_texts(column))]
        if marked and np.mean(marked) >= 0.5:
            found.append(name)
    return found


def _vague_column(sheet: Sheet) -> str | None:
    """A column with a name such as "classe" or "pression", if its numbers are classes."""
    for match in sheet.candidates("pn"):
        cells = _filled(as_texts(sheet.table.cells[match.column]))
        bars = set(map(class_bar, cells))
        if not cells or not bars <= _SOLD_BAR or _OTHER_UNITS & set(words(match.column)):
            continue
        if sheet.role == "prices" or all(map(IRON_CLASS.fullmatch, cells)):
            return match.column
        if bars & _COMMON_BAR and min(bars) >= min(_COMMON_BAR):
            sheet.log.warn(
                "class-column",
                _("This column is taken as the pipes' pressure class, in bar."),
                with_flag(
                    _("If it is, name it pn. If not, map pn to no column."), "--field pipes.pn="
                ),
                sheet.table.name,
                match.column,
            )
            return match.column
    return None


def _in_stated_unit(sheet: Sheet, field: str, cells: Array | None) -> Array | None:
    """The cells of a column whose unit is stated, with their bare numbers in bar or in mm."""
    if cells is None or not quantity_of(field):
        return cells
    match = next(m for m in sheet.candidates(field) if m.column == sheet.columns[field])
    reading = sheet.parse(match)[0]
    unit = sheet.unit(reading)
    if unit in (None, units.names(quantity_of(field))[0]):
        return cells
    numbers = sheet.convert(reading, None)
    return np.where(numbers > 0, numbers.round(2).astype(str), cells)


def class_cells(sheet: Sheet) -> tuple[Array | None, list[Array]]:
    """The cells of the column of classes, and those of other columns that say PN or SDR."""
    cells = _in_stated_unit(sheet, "pn", sheet.text("pn"))
    if sheet.role not in ("pipes", "prices") or sheet.stated(sheet.options.fields, "pn") == "":
        return cells, []
    marked = [name for name in _marked_columns(sheet) if name != sheet.columns.get("pn")]
    others = {name: as_texts(sheet.table.cells[name]) for name in marked}
    if cells is None:
        with_pn = (name for name in marked if not np.isnan(found_in(PN, others[name])).all())
        if column := next(with_pn, None) or _vague_column(sheet):
            sheet.take("pn", column)
            cells = as_texts(sheet.table.cells[column])
    for name, other in others.items():
        if not np.isnan(found_in(SDR, other)).all():
            sheet.take("sdr", name)
    return cells, list(others.values())


def bare_numbers(sheet: Sheet, field: str) -> Array:
    """The numbers in the column of SDRs or of walls; NaN where there is none."""
    cells = sheet.text(field) if sheet.role in ("pipes", "prices") else None
    cells = _in_stated_unit(sheet, field, cells)
    if cells is None:
        return np.full(len(sheet), np.nan)

    def number(text: str) -> float:
        found = SDR.search(text) or _BARE.fullmatch(text)
        return float(found[1].replace(",", ".")) if found and is_filled(text) else np.nan

    return each_distinct(cells, number, np.nan).astype(float)
