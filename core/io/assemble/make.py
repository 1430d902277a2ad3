"""Reads a pipe's make, from columns or text: material, nominal_mm, pn and the inner diam_mm."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...columns import Array, numbers, texts
from ...i18n import _
from ...network import schema
from ...network.materials import PLASTICS
from ..recognise import units
from ..recognise.cells import is_filled
from ..recognise.designations import (
    IRON_CLASS,
    PN,
    SDR,
    WALL,
    bare_size,
    class_bar,
    found_in,
    material_named,
    resin_in,
    with_wall,
)
from ..recognise.sheet import Sheet
from ..recognise.unit_guide import UnitGuide, bore_unit
from ..recognise.values import as_texts, each_distinct
from .class_columns import bare_numbers, class_cells
from .diameters import Sizes, diameter_columns, inner_diameters_mm, which_are_nominal
from .pipe_catalogue import (
    families,
    is_listed,
    listed_bores_mm,
    makes_by_bore,
    read_catalogue,
    wall_classes_bar,
)
from .walls import class_by_sdr_bar, resins

MAKE = ("nominal_mm", "pn")
"""The fields that are absent unless something tells them."""
_POSSIBLE_SDR = (4, 100)
"""Seguia's choice: no plastic pipe has a thicker wall, or a thinner one."""
_OTHER_SERIES = 1.1
"""Seguia's choice: a size and a bore that leave a wall this much thinner than the stated one
overrule it, as after a pipe was resized."""
_BORE_OVER_NOMINAL = (0.65, 1.15)
"""Seguia's choice: from the thickest plastic, SDR 6, to small steel tube."""
_RIGID_BORE_OVER_NOMINAL = 0.85
"""Seguia's choice: the least for other materials, as in small iron pipe with its lining."""
_BORE_OVER_LISTED = (0.94, 1.03)
"""Seguia's choice: how far makers and resins differ from the catalogue, in one size and class."""
_OVER_CM = 50
"""Seguia's choice: a typical diameter of this number or more is not in centimetres."""
_INCH_MM = 25.4
"""By definition."""


def read_make(sheet: Sheet, guide: UnitGuide, applies: Array) -> None:
    """Fill in the sheet's diam_mm, and its material, nominal_mm and pn where it tells them.

    A class that is only assumed, to find a bore, is not kept.
    """
    rows, is_pipes = sheet.rows, sheet.role in ("pipes", "prices")
    sizes, beside = _first_sizes(sheet, guide, applies), _nominal_beside(sheet)
    given = [one for one in (sizes, beside) if one is not None]
    if is_pipes:
        _complete_materials(sheet, given)
    written = [one.typed for one in given]
    if "material" in rows:
        written.append(texts(rows, "material"))
    bores = np.full(len(sheet), np.nan) if sizes is None else sizes.mm
    nominal = np.full(len(sheet), np.nan) if beside is None else beside.mm
    pn, sdr = _stated_classes(sheet, written)
    by_ratio = np.full(len(sheet), np.nan)
    if is_pipes and given:
        sdr, walls = _stated_walls(sheet, given, sdr)
        bores, nominal = _bores(sheet, sizes, beside, applies, pn, (sdr, walls))
        by_ratio = _classes_of_walls(sheet, bores, nominal, sdr, walls)
        if (np.isnan(pn) & ~np.isnan(by_ratio) & (resins(texts(rows, "material")) == "hdpe")).any():
            text = _(
                "An SDR or a wall gives the class, where none is stated; polyethylene is taken as "
                "PE100."
            )
            sheet.log.note(text, sheet.table.name)
        pn = np.where(np.isnan(pn), by_ratio, pn)
    rows["diam_mm"] = bores
    for name, values in (("nominal_mm", nominal), ("pn", pn)):
        if not np.isnan(values).all():
            rows[name] = values
    if is_pipes and ("nominal_mm" in rows or "pn" in rows):
        catalogue = read_catalogue(sheet.options, sheet.log)
        _drop_stale_sizes(sheet, catalogue)
        if sheet.role == "pipes":  # a supplier knows the classes of its own walls
            _lower_stale_classes(sheet, catalogue, by_ratio)
    _default_bores(sheet, applies)


def _first_sizes(sheet: Sheet, guide: UnitGuide, applies: Array) -> Sizes | None:
    """The best column of diameters. That of the pipes tells the guide their unit."""
    reading = sheet.reading("diam_mm", diameter_columns(sheet), bare_size)
    if reading is None:
        return None
    reading = sheet.signed(reading, schema.LINKS["diam_mm"], applies)
    inferred = bore_unit(reading.bare)
    could_be_cm = bool(len(reading.bare)) and float(np.median(reading.bare)) < _OVER_CM
    is_proven = inferred == "m" or (inferred == "mm" and not could_be_cm)
    sizes = sheet.convert(reading, inferred, "in", is_proven=is_proven)
    unit = sheet.origin.units.get("diam_mm") or inferred
    in_inches = (reading.sizes == _INCH_MM) | (np.isnan(reading.sizes) & (unit == "in"))
    if sheet.role in ("pipes", "prices") and not np.isnan(sizes).all():
        guide.bore = "in" if in_inches.mean() > 0.5 else unit
        guide.largest_bore_mm = np.nanmax(sizes)
    column = sheet.table.cells[reading.match.column]
    return Sizes(sizes, _words(column), ~in_inches, reading.match.implies)


def _words(column: pd.Series) -> Array:
    """The cells of a column that may hold designations."""
    if column.dtype.kind in "fiu":
        return np.full(len(column), None)
    return each_distinct(as_texts(column), with_wall)


def _nominal_beside(sheet: Sheet) -> Sizes | None:
    """A second column, of nominal sizes. A cell that is no size is left to the user's column."""
    matches = sheet.candidates("nominal_mm")
    if sheet.stated(sheet.options.fields, "nominal_mm") is None:
        if sheet.stated(sheet.options.fields, "diam_mm") == "":
            return None
        matches = matches + sheet.implying("diam_mm", "nominal")
    for match in matches:
        if match.column == sheet.columns.get("diam_mm") and sheet.role in ("pipes", "prices"):
            continue
        reading = sheet.parse(match, bare_size)[0]
        reading = replace(reading, values=np.where(reading.values > 0, reading.values, np.nan))
        named = match.units[0] if len(match.units) == 1 else None
        stated = sheet.unit(reading) if match.field == "nominal_mm" else named
        unit = stated or bore_unit(reading.bare)
        if unit and not np.isnan(reading.values).all():
            sheet.take("nominal_mm", match.column, unit)
            size = np.where(np.isnan(reading.sizes), units.size("bore", unit), reading.sizes)
            typed = _words(sheet.table.cells[match.column])
            outer = found_in(WALL, typed)
            found = np.where(np.isnan(outer), reading.values * size, outer)
            return Sizes(found, typed, size != _INCH_MM, "nominal")
    return None


def _complete_materials(sheet: Sheet, given: list[Sizes]) -> None:
    for sizes in given:
        named = each_distinct(sizes.typed, material_named)
        if pd.notna(named).any():
            own = np.asarray(sheet.rows.get("material", np.full(len(sheet), None)), dtype=object)
            # "PE80 160" says more than a column that says PEHD.
            says_more = resins(own) == families(named)
            says_more &= each_distinct(sizes.typed, resin_in).astype(bool)
            sheet.rows["material"] = np.where(pd.isna(own) | says_more, named, own)


def _stated_classes(sheet: Sheet, written: list[Array]) -> tuple[Array, Array]:
    """The class and the SDR that designations give, else the column of classes."""
    nothing = np.full(len(sheet), None)
    cells, others = class_cells(sheet)
    if cells is not None and sheet.is_own and sheet.columns["pn"] == "pn":
        # Seguia writes a new class in pn, and leaves the user's columns as they were.
        others = [np.where(pd.isna(cells), other, nothing) for other in others]
    sdr = found_in(SDR, *written, nothing if cells is None else cells, *others)
    named = found_in(PN, *written, nothing)
    is_iron = families(texts(sheet.rows, "material")) == "ductile iron"
    named = np.where(np.isnan(named) & is_iron, found_in(IRON_CLASS, *written, nothing), named)
    if cells is None:
        return named, sdr
    listed = each_distinct(cells, class_bar, np.nan).astype(float)
    listed = np.where(np.isnan(listed), found_in(PN, nothing, *others), listed)
    unread = each_distinct(cells, is_filled, empty=False).astype(bool) & np.isnan(listed)
    if (unread := unread & np.isnan(sdr) & np.isnan(named)).any():
        text = _("Cells that are no pressure class, and are not used: {count}, such as “{value}”.")
        sheet.log.warn(
            "unread-class",
            text.format(count=unread.sum(), value=cells[unread][0]),
            _("Write the class in bar, such as 10 or PN16."),
            sheet.table.name,
            sheet.columns["pn"],
        )
    differ = np.abs(named - listed) > 0
    sheet.log.each(
        "warning",
        "make-overruled",
        sheet.rows[differ],
        _("Its designation says PN{named:g}, which is used, but this column says {listed:g}."),
        _("Make them agree."),
        field="pn",
        named=named[differ],
        listed=listed[differ],
    )
    return np.where(np.isnan(named), listed, named), sdr


def _stated_walls(sheet: Sheet, given: list[Sizes], sdr: Array) -> tuple[Array, Array]:
    """The SDR and the wall of each plastic pipe, with those that columns of their own give."""
    is_open = np.isin(families(texts(sheet.rows, "material")), PLASTICS)
    if not is_open.any():
        return sdr, np.full(len(sheet), np.nan)
    ratios, walls = bare_numbers(sheet, "sdr"), bare_numbers(sheet, "wall_mm")
    if sheet.is_own and sheet.columns.get("pn") == "pn" and "nominal_mm" in sheet.table.cells:
        is_open &= sheet.table.cells[["pn", "nominal_mm"]].isna().any(axis=1).to_numpy()
    size, (low, high) = np.fmax.reduce([one.mm for one in given]), _POSSIBLE_SDR
    for field, found, ratio in (("sdr", ratios, ratios), ("wall_mm", walls, size / walls)):
        is_wrong = is_open & ((ratio < low) | (ratio > high))
        sheet.log.each(
            "warning",
            "unread-class",
            sheet.rows[is_wrong],
            _("No plastic pipe of this size has {value:g} here, so it is not used."),
            _("Give the wall in mm, or the SDR as the outer diameter over the wall."),
            field=field,
            value=found[is_wrong],
        )
        found[is_wrong | ~is_open] = np.nan
    return np.where(np.isnan(sdr), ratios, sdr), walls


def _bores(
    sheet: Sheet,
    sizes: Sizes | None,
    beside: Sizes | None,
    applies: Array,
    pn: Array,
    thickness: tuple[Array, Array],
) -> tuple[Array, Array]:
    """The inner and the nominal diameters. A nominal one gives the bore where there is none."""
    catalogue, materials = read_catalogue(sheet.options, sheet.log), texts(sheet.rows, "material")
    bores, nominal, asked = np.full((3, len(sheet)), np.nan)
    of_families = families(materials)
    if sizes is not None and not np.isnan(sizes.mm).all():
        of_families = sizes.families(materials)
        if beside is not None and not sizes.basis and (sizes.mm < beside.mm).mean() > 0.5:
            sizes = replace(sizes, basis="inner")
        is_nominal, is_asked = which_are_nominal(sheet, sizes, of_families, catalogue)
        bores, asked = sizes.mm, np.where(is_asked, sizes.mm, np.nan)
        nominal = np.where(is_nominal, sizes.mm, found_in(WALL, sizes.typed))
    if beside is not None:
        nominal = np.where(np.isnan(nominal), beside.mm, nominal)
        lacking = np.isnan(bores) & applies
        bores = np.where(lacking, beside.mm, bores)
        asked = np.where(lacking & beside.is_metric, beside.mm, asked)
    if np.isnan(asked).all():
        return bores, nominal
    sdr, walls = thickness
    sdr = np.where(np.isnan(walls), sdr, asked / walls)
    inner, is_no_size = inner_diameters_mm(sheet, catalogue, of_families, asked, pn, sdr)
    inner = np.where(np.isnan(walls) | is_no_size, inner, (asked - 2 * walls).round(2))
    return np.where(np.isnan(asked), bores, inner), np.where(is_no_size, np.nan, nominal)


def _classes_of_walls(
    sheet: Sheet, bores: Array, nominal: Array, sdr: Array, walls: Array
) -> Array:
    """The class of each wall that is stated: in a column, as in "110 x 6.6", or by its SDR."""
    for field in {"diam_mm", "nominal_mm"} & sheet.columns.keys():
        outer = found_in(WALL, _words(sheet.table.cells[sheet.columns[field]]))
        walls = np.where(outer > bores, (outer - bores) / 2, walls)
    sdr = np.where(np.isnan(walls), np.where(sdr > 2, sdr, np.nan), bores / walls + 2)
    left = np.where(nominal > bores, (nominal - bores) / 2, np.nan)
    sdr = np.where(nominal / left > _OTHER_SERIES * sdr, nominal / left, sdr)
    outer = np.where(np.isnan(nominal), bores / (1 - 2 / sdr), nominal)
    return class_by_sdr_bar(texts(sheet.rows, "material"), outer, sdr)


def _drop_stale_sizes(sheet: Sheet, catalogue: pd.DataFrame) -> None:
    """The bore wins over a nominal size that cannot be its own, as after an edit of one of them."""
    rows = sheet.rows
    if "nominal_mm" not in sheet.columns:
        return
    nominal, bores = numbers(rows, "nominal_mm"), numbers(rows, "diam_mm")
    low, high = _BORE_OVER_NOMINAL
    stale = (bores < low * nominal) | (bores > high * nominal)
    if sheet.role == "pipes" and "material" in rows:
        stale |= _is_of_another_size(rows, catalogue)
    sheet.log.each(
        "warning",
        "make-overruled",
        rows[stale],
        _("Its inner diameter, {bore:g} mm, is used, and is not that of a nominal {size:g} mm."),
        _("Correct the nominal diameter and the class, or empty the inner one to look it up."),
        field="nominal_mm",
        bore=bores[stale],
        size=nominal[stale],
    )
    rows["nominal_mm"] = np.where(stale, np.nan, nominal)


def _is_of_another_size(pipes: pd.DataFrame, catalogue: pd.DataFrame) -> Array:
    """Which bores their material does not have in the stated size."""
    nominal, bores = numbers(pipes, "nominal_mm"), numbers(pipes, "diam_mm")
    materials = texts(pipes, "material")
    of_families = families(materials)
    is_rigid = np.isin(of_families, schema.MATERIALS) & ~np.isin(of_families, PLASTICS)
    is_unusual = each_distinct(materials, resin_in).astype(bool)
    listed = listed_bores_mm(catalogue, of_families, nominal, numbers(pipes, "pn"))
    low, high = _BORE_OVER_LISTED
    is_far = ~is_rigid & ~is_unusual & ((bores < low * listed) | (bores > high * listed))
    is_far |= is_rigid & (bores < _RIGID_BORE_OVER_NOMINAL * nominal)
    is_anothers = ~np.isnan(makes_by_bore(pipes[["material", "diam_mm"]], catalogue)[0])
    is_anothers &= is_listed(catalogue, of_families, nominal)
    return np.asarray((is_far | is_anothers) & np.isnan(makes_by_bore(pipes, catalogue)[0]))


def _lower_stale_classes(sheet: Sheet, catalogue: pd.DataFrame, by_ratio: Array) -> None:
    """Where the wall is that of another class than the stated one, the lower of the two holds."""
    rows = sheet.rows
    if "pn" not in rows or "material" not in rows:
        return
    stated, listed = numbers(rows, "pn"), makes_by_bore(rows, catalogue)[1]
    of_wall = wall_classes_bar(rows, catalogue)
    # A stated wall outweighs a bore that happens to be in the catalogue, without its size.
    is_guess = np.isnan(numbers(rows, "nominal_mm")) | np.isnan(of_wall)
    is_same = (by_ratio == stated) & ~(of_wall < stated)
    of_wall = np.where(~np.isnan(by_ratio) & (is_guess | is_same), by_ratio, of_wall)
    differ = (of_wall < stated) | ((of_wall > stated) & (of_wall == listed))
    differ &= np.isin(families(texts(rows, "material")), PLASTICS)
    lower = np.where(differ, np.minimum(of_wall, stated), stated)
    sheet.log.each(
        "warning",
        "make-overruled",
        rows[differ],
        _(
            "It says PN{stated:g}, but its inner diameter is that of PN{wall:g}. That diameter is "
            "used, with PN{lower:g}."
        ),
        _("Correct the class, or empty the inner diameter to have it looked up."),
        field="pn",
        stated=stated[differ],
        wall=of_wall[differ],
        lower=lower[differ],
    )
    rows["pn"] = lower


def _default_bores(sheet: Sheet, applies: Array) -> None:
    bores, size = numbers(sheet.rows, "diam_mm"), sheet.options.default_diam_mm
    if size and (empty := np.isnan(bores) & applies).any():
        sheet.rows["diam_mm"] = np.where(empty, size, bores)
        text = _("Without a diameter, so given the default of {size:g} mm: {count}.")
        sheet.log.warn(
            "default-diameter", text.format(size=size, count=empty.sum()), layer=sheet.table.name
        )
