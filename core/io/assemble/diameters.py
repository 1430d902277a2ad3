"""Reads diameters as people write them, and turns nominal ones into inner ones."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...advice import with_flag
from ...columns import Array, texts
from ...i18n import _
from ...network.materials import PLASTICS
from ..recognise.designations import WALL, found_in, is_designation, says_nominal
from ..recognise.sheet import Sheet
from ..recognise.values import each_distinct
from ..recognise.vocabulary import Match, material_in
from ..recognise.word_sheet import ASKING
from .pipe_catalogue import USUAL_PN, families, is_listed, listed_bores_mm
from .walls import class_by_sdr_bar, inner_by_sdr_mm, pe80_sdr, resins

_ALSO_INNER_SIZES = (20, 25, 32, 40, 50, 125, 200, 250, 400, 450, 500, 800)
"""Outer diameters of plastic pipe that are round inner diameters as well."""
_ROUNDED_WALL = (0.98, 1.06)
"""Seguia's choice: how far a catalogue's wall is from the one that its SDR gives."""
_PE100_BAR = 80
"""The design stress of PE100, 8 MPa."""
_LEAST_WALL_MM = 2.0
"""The thinnest wall in which polyethylene pipe is made."""


@dataclass(frozen=True, eq=False)
class Sizes:
    """A column of diameters, which may be inner or nominal."""

    mm: Array
    typed: Array
    """The cells as texts."""
    is_metric: Array
    basis: str
    """"inner" or "nominal", if the column's name says which."""

    def families(self, materials: Array) -> Array:
        """The material that a cell names, else the pipe's."""
        named = each_distinct(self.typed, material_in)
        return np.where(pd.isna(named), families(materials), named)


def diameter_columns(sheet: Sheet) -> list[Match]:
    """The diameter columns; a CAD layer's name counts only if each one designates a pipe."""
    return [
        match
        for match in sheet.candidates("diam_mm")
        if match.implies != "weak"
        or all(is_designation(str(t)) for t in sheet.table.cells[match.column].dropna().unique())
    ]


def which_are_nominal(
    sheet: Sheet, sizes: Sizes, of_families: Array, catalogue: pd.DataFrame
) -> tuple[Array, Array]:
    """Which sizes are said or seen to be nominal, and which to look up in the catalogue."""
    basis = sheet.options.diameters or sizes.basis
    designated = each_distinct(sizes.typed, says_nominal, empty=False).astype(bool)
    if basis == "inner" and (sheet.options.diameters or not designated.any()):
        return np.zeros(len(sheet), dtype=bool), np.zeros(len(sheet), dtype=bool)

    open_to_it = sizes.is_metric & ~np.isnan(sizes.mm) & np.isnan(found_in(WALL, sizes.typed))
    listed = open_to_it & is_listed(catalogue, of_families, sizes.mm)
    plastic = np.isin(of_families, PLASTICS)
    nominal = open_to_it & (designated | (basis == "nominal"))
    if basis not in ("inner", "nominal"):
        unstated = open_to_it & ~designated & plastic
        of_all = _evidence(sizes.mm[unstated], listed[unstated])
        for family in PLASTICS:
            these = unstated & (of_families == family)
            # A plastic whose sizes tell nothing follows the habit of the other.
            evidence = _evidence(sizes.mm[these], listed[these])
            if these.any() and _look_nominal(
                sheet, family, *(evidence if any(evidence) else of_all)
            ):
                nominal |= these
    if (nominal & plastic).any() or sheet.options.pipe_catalogue is not None:
        sheet.origin.derived.update(("diam_mm", "nominal"))
    return nominal, nominal | (listed & ~plastic & (basis != "inner"))


def _evidence(bores: Array, listed: Array) -> tuple[int, int]:
    """How many sizes can only be outer diameters, and how many only inner ones."""
    return int((listed & ~np.isin(bores.round(1), _ALSO_INNER_SIZES)).sum()), int((~listed).sum())


def _look_nominal(sheet: Sheet, family: str, for_nominal: int, for_inner: int) -> bool:
    """Whether the diameters of one plastic, in a column that does not say, are outer ones."""
    if for_inner > 4 * for_nominal:
        return False
    if for_nominal > 4 * for_inner:
        return True
    text = _("The {material} diameters could be inner or nominal (outer) ones.").format(
        material=family.upper()
    )
    cure = with_flag(_("Say which, with the Diameters option."), "--diameters inner|nominal")
    if not for_nominal and sheet.candidates("roughness"):
        text += " " + _("As the table is a hydraulic model's, they are taken as inner ones.")
        sheet.log.warn("which-diameter", text, cure, sheet.table.name, sheet.columns["diam_mm"])
        return False
    answer = sheet.ask(
        "which-diameter",
        "diam_mm",
        text,
        word=family,
        proposed="nominal",
        proposal=_("nominal ones, which leave the smaller pipe"),
        choices=("inner",),
        cure=cure,
    )
    return answer == "nominal"


def _bores_of_series_mm(
    catalogue: pd.DataFrame, of_families: Array, nominal: Array, sdr: Array
) -> Array:
    """The bore of each size in an SDR: the catalogue's, if it has that series, else the ratio's."""
    classes = class_by_sdr_bar(of_families, nominal, sdr)
    listed = listed_bores_mm(catalogue, of_families, nominal, classes)
    walls, (low, high) = (nominal - listed) / 2, _ROUNDED_WALL
    exact = nominal / sdr
    is_it = (walls >= low * exact) & (walls <= np.maximum(high * exact, _LEAST_WALL_MM))
    return np.where(is_it, listed, inner_by_sdr_mm(nominal, sdr).round(1))


def _unlisted_bores_mm(
    sheet: Sheet, where: Array, nominal: Array, ratings: Array, cure: str
) -> Array:
    """The bores of pipes whose class the catalogue lacks in their size."""
    sizes, classes = nominal[where], ratings[where]
    text = _("The catalogue has no {size:g} mm pipe of this material in PN{pn:g}.")
    if sheet.role not in ASKING:
        rows = sheet.rows[where]
        sheet.log.each(
            "error", "not-in-catalogue", rows, text, cure, field="diam_mm", size=sizes, pn=classes
        )
        return np.full(len(sizes), np.nan)
    sheet.ask(
        "not-in-catalogue",
        "diam_mm",
        text.format(size=sizes[0], pn=classes[0]),
        where,
        word="unlisted",
        proposed="wall",
        proposal=_("the wall that this class needs in PE100"),
        cure=cure,
    )
    return inner_by_sdr_mm(sizes, 2 * _PE100_BAR / classes + 1).round(1)


def inner_diameters_mm(
    sheet: Sheet, catalogue: pd.DataFrame, of_families: Array, nominal: Array, pn: Array, sdr: Array
) -> tuple[Array, Array]:
    """The bore of each nominal size, and which are no size of their plastic and stay as given."""
    cure = with_flag(_("Correct it, or add it to a pipe catalogue."), "--pipe-catalogue")
    listed = is_listed(catalogue, of_families, nominal)
    unknown = ~np.isnan(nominal) & np.isin(of_families, PLASTICS) & ~listed
    sheet.log.each(
        "warning",
        "not-in-catalogue",
        sheet.rows[unknown],
        _("{size:g} mm is no nominal size of this material, so it is taken as the inner diameter."),
        cure,
        field="diam_mm",
        size=nominal[unknown],
    )
    inner = nominal.copy()
    ratings = np.where(np.isnan(pn), USUAL_PN, pn)
    inner[listed] = listed_bores_mm(
        catalogue, of_families[listed], nominal[listed], ratings[listed]
    )
    is_assumed = np.isnan(pn) & ~(sdr > 2)
    if sheet.options.pipe_catalogue is None:  # whose polyethylene is PE100
        is_pe80 = resins(texts(sheet.rows, "material")) == "PE80"
        inner[listed & is_pe80] = np.nan
        sdr = np.where(is_pe80 & np.isnan(sdr), pe80_sdr(ratings), sdr)
    if (by_ratio := listed & (sdr > 2)).any():
        inner[by_ratio] = _bores_of_series_mm(
            catalogue, of_families[by_ratio], nominal[by_ratio], sdr[by_ratio]
        )
    lacking = listed & np.isnan(inner)
    if lacking.any():
        inner[lacking] = _unlisted_bores_mm(sheet, lacking, nominal, ratings, cure)
    changed = listed & ~lacking & (inner != nominal)
    if changed.any():
        row = changed.argmax()
        text = _(
            "Nominal diameters turned into inner ones: {count}, such as {outer:g} to {inner:g} mm."
        )
        text = text.format(count=changed.sum(), outer=nominal[row], inner=inner[row])
        if (changed & is_assumed).any():
            text += " " + _("PN10 is assumed where no pressure class is given.")
        sheet.log.note(text, sheet.table.name)
    return inner, unknown
