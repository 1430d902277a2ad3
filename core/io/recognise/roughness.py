"""Reads materials and roughness, and settles the head-loss formula."""

import numpy as np
import pandas as pd

from ...advice import with_flag
from ...columns import Array, texts
from ...i18n import _, format_number
from ...network import schema
from ...network.materials import usual_roughness
from ...network.options import CHEZY_MANNING, DARCY_WEISBACH, FORMULAS, HAZEN_WILLIAMS
from ..answers import changes_in
from .cells import Reading
from .sheet import Sheet
from .unit_guide import UnitGuide
from .values import as_texts, each_distinct, fold
from .vocabulary import Match, choices, material_in

_LEAST_C, _MOST_MM = 40.0, 10.0
"""Values above the first are Hazen-Williams coefficients; below the second, millimetres. Seguia's
choice: no real pipe of either kind lies between."""


def read_materials(sheet: Sheet) -> Array | None:
    """Materials as typed, with RAEPA's codes spelled out."""
    for match in sheet.candidates("material"):
        typed = as_texts(sheet.table.cells[match.column])
        if fold(match.column) == "materiau":
            typed = each_distinct(typed, lambda t: choices("raepa_material").get(t.zfill(2), t))
        if match.implies != "weak" or pd.notna(each_distinct(typed, material_in)).any():
            sheet.take("material", match.column)
            return typed
    return None


def _formula_of(sheet: Sheet, reading: Reading) -> str | None:
    """The formula that the values suit, if they suit just one."""
    given = reading.values[~np.isnan(reading.values)]
    if reading.match.implies == CHEZY_MANNING:
        return CHEZY_MANNING
    if (given >= _LEAST_C).all() and not sheet.unit(reading):
        return HAZEN_WILLIAMS
    if (given <= _MOST_MM).all() and reading.match.implies != HAZEN_WILLIAMS:
        return DARCY_WEISBACH
    return None


def _by_stated_type(sheet: Sheet, matches: list[Match], pipes: Array) -> tuple[list[Match], Array]:
    """InfoWorks has a column for each formula, and says which counts for each pipe. Those of the
    rarer one take their material's roughness."""
    for match in [*sheet.candidates("roughness_type"), *matches]:
        if sheet.table.cells[match.column].dtype.kind in "fiu":
            continue
        types = each_distinct(sheet.words(match.column), fold)
        if set(types) - {None} and set(types) <= {"cw", "hw", "dw", None}:
            sheet.take("roughness_type", match.column)
            if (types == "hw").sum() >= (types == "cw").sum():
                return [m for m in matches if m.implies == HAZEN_WILLIAMS], pipes & (types == "hw")
            named = [name for name in sheet.table.cells if fold(name) == "k"]
            found = [Match("roughness", 0, DARCY_WEISBACH, column=name) for name in named]
            return found, pipes & (types == "cw")
    return matches, pipes


def read_roughness(sheet: Sheet, guide: UnitGuide, pipes: Array, stored: str | None) -> str:
    """Fill the sheet's roughness, from the material where absent. Returns the formula."""
    asked = sheet.options.headloss or stored
    matches = [
        match
        for match in sheet.candidates("roughness")
        if not asked or match.implies == asked or match.implies not in FORMULAS
    ]
    matches, applies = _by_stated_type(sheet, matches, pipes)
    if len({match.implies for match in matches} & set(FORMULAS)) > 1:
        matches = [match for match in matches if match.implies != CHEZY_MANNING]
    reading = sheet.reading("roughness", matches)
    formula, found = asked or HAZEN_WILLIAMS, np.full(len(sheet), np.nan)
    if reading is not None:
        reading = sheet.signed(reading, schema.LINKS["roughness"], applies)
    if reading is not None and not np.isnan(reading.values).all():
        suited = _formula_of(sheet, reading)
        formula = asked or suited or formula
        if _is_usable(sheet, asked, suited, stored):
            found = reading.values
            if formula == DARCY_WEISBACH:
                likely = "m" if guide.is_metric else "mft"
                found = sheet.convert(reading, _unit(sheet, reading, guide), likely)
    absent = pipes & np.isnan(found)
    families = each_distinct(texts(sheet.rows, "material")[absent], material_in)
    found[absent] = usual_roughness(families, formula)
    sheet.rows["roughness"] = found
    if sheet.role == "pipes" and changes_in(sheet.options):
        sheet.rows["_usual"] = absent
    _tell_usual(sheet, families, formula)
    return formula


def _unit(sheet: Sheet, reading: Reading, guide: UnitGuide) -> str | None:
    if guide.wntr:
        return "m"
    in_doubt = not guide.is_metric or (guide.bore == "m" and np.nanmax(reading.values) < 0.005)
    return None if in_doubt and not sheet.is_own else "mm"


def _is_usable(sheet: Sheet, asked: str | None, suited: str | None, stored: str | None) -> bool:
    """Whether the values suit the formula. A stored model is run as it is, and `check_network`
    points out its odd values."""
    if asked is None and suited is None:
        text = _("The values are neither all Hazen-Williams coefficients nor all millimetres.")
        cure = with_flag(_("Correct them, or choose the head-loss formula."), "--headloss")
    elif (
        asked
        and suited
        and asked != stored
        and (asked == HAZEN_WILLIAMS) != (suited == HAZEN_WILLIAMS)
    ):
        text = _("The values suit {suited}, not {asked}.")
        text = text.format(suited=suited.title(), asked=asked.title())
        cure = _(
            "Change the formula, or take the roughness from the materials by mapping the field to "
            "no column."
        )
        cure = with_flag(cure, "--field roughness=")
    else:
        return True
    sheet.ask(
        "which-formula",
        "roughness",
        text,
        word="formula",
        proposed="materials",
        proposal=_("take the roughness from the materials"),
        cure=cure,
    )
    return False


def _tell_usual(sheet: Sheet, families: Array, formula: str) -> None:
    known = list(dict.fromkeys(families[pd.notna(families)]))
    if known:
        used = zip(known, usual_roughness(np.array(known), formula), strict=True)
        text = _("Roughness taken from the material where absent: {values}.")
        listed = ", ".join(f"{family} {format_number(value)}" for family, value in used)
        sheet.log.note(text.format(values=listed), sheet.table.name)
    if unknown := pd.isna(families).sum():
        text = _(
            "Pipes with neither a roughness nor a known material: {count}; {value:g} is assumed."
        )
        sheet.log.warn(
            "default-roughness",
            text.format(count=unknown, value=usual_roughness(np.array([None]), formula)[0]),
            _("Fill in their roughness or material."),
            sheet.table.name,
        )
