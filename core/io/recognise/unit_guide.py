"""Infers the units that a user's columns do not state, from the rest of the network."""

from dataclasses import dataclass, replace

import numpy as np

from ...columns import Array
from ...i18n import _
from ...network import schema
from . import units
from .cells import Reading
from .sheet import Sheet

_INCH_SIZES = (
    0.5,
    0.75,
    1,
    1.25,
    1.5,
    2,
    2.5,
    3,
    4,
    6,
    8,
    10,
    12,
    14,
    16,
    18,
    20,
    24,
    30,
    36,
    42,
    48,
)
"""The usual trade sizes of pipe, in inches."""
_US_UNITS = {"flow": "gpm", "level": "ft", "volume": "ft3", "power": "hp", "pressure": "psi"}
"""Those of EPANET's US customary files."""
_USUAL_BORES_MM = (15, 1500)
"""Seguia's choice: from a service line to a trunk main. The median diameter lies within."""
_FASTEST_MS = 10.0
"""Seguia's choice: several times any design velocity, so no real flow exceeds it."""
_NEAR_SEA_LEVEL_M = 30.0
"""Seguia's choice: with ground this low, a level of -1 may be real and not a placeholder."""


def _capacity_m3s(bore_mm: float) -> float:
    """The most that a pipe could carry, by continuity: Q = V π D² / 4."""
    return _FASTEST_MS * np.pi / 4 * (bore_mm / 1000) ** 2


def bore_unit(bores: Array) -> str | None:
    """The only unit in which these diameters are those of water pipes, if there is just one."""
    if not len(bores):
        return "mm"
    low, high = _USUAL_BORES_MM
    median = np.median(bores)
    fitting = [u for u in ("mm", "m", "in") if low <= median * units.size("bore", u) <= high]
    if len(fitting) > 1 and np.isin(np.unique(bores), _INCH_SIZES).mean() < 0.5:
        fitting.remove("in")
    if median > high:
        return "mm"
    return fitting[0] if len(fitting) == 1 else None


@dataclass
class UnitGuide:
    """What the pipes, which are read first, tell about the units of everything else."""

    crs_unit_m: float | None = None
    """The size of the CRS's unit; None without a CRS."""
    bore: str | None = "mm"
    largest_bore_mm: float = np.inf
    length: str | None = None
    """The unit of lengths, where it is stated or the drawing proves it."""
    level: str | None = None
    flow: str | None = None
    wntr: bool = False
    """WNTR writes everything in SI base units."""

    @property
    def is_metric(self) -> bool:
        """Whether nothing suggests feet and gallons."""
        return self.length in ("m", "km") or (self.length is None and self.bore != "in")

    def lengths(self, sheet: Sheet, reading: Reading, drawn_m: Array) -> Array:
        """Lengths in metres; NaN where they should be measured instead."""
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = drawn_m / reading.values
        ratios = ratios[np.isfinite(ratios) & (ratios > 0) & np.isnan(reading.sizes)]
        proven = None
        for unit in units.names("length"):
            fits = np.abs(ratios / units.size("length", unit) - 1) < 0.1
            if len(fits) and fits.mean() >= 0.5 and (self.crs_unit_m or self.bore != "in"):
                proven = unit
        if len(ratios) and np.median(ratios) > 20_000 and self.crs_unit_m:
            sheet.log.warn(
                "length-in-degrees",
                _("These lengths seem to be in degrees, so the lines are measured instead."),
                _("Compute the column again in metres."),
                sheet.table.name,
                reading.match.column,
            )
            del sheet.columns["length_m"]
            sheet.take("length_m", _("measured"))
            return np.full(len(sheet), np.nan)
        self.length = sheet.unit(reading) or proven
        inferred = self.length or ("m" if self.is_metric else None)
        lengths = sheet.convert(reading, inferred, "ft", is_proven=proven is not None)
        self.length = self.length or (None if inferred else sheet.origin.units["length_m"] or None)
        return lengths

    def levels(self, sheet: Sheet, spec: schema.Field, where: Array) -> Array | None:
        """An elevation, head or depth in metres; None if the table lacks it."""
        reading = sheet.reading(spec.name)
        if reading is None:
            return None
        reading = sheet.signed(reading, spec, where)
        found, is_own = reading.values, sheet.is_own and reading.match.column == spec.name
        others = found[(found != -1) & ~np.isnan(found)]
        if not (others.min() < _NEAR_SEA_LEVEL_M if len(others) else is_own):
            reading = replace(reading, values=np.where(found == -1, np.nan, found))
        is_settled = self.level_unit is not None and sheet.unit(reading) is None
        found = sheet.convert(reading, self.level_unit, "m" if self.is_metric else "ft")
        if not is_settled and (unit := sheet.origin.units[spec.name]) in ("m", "ft"):
            self.level = self.level or unit
        return found

    @property
    def level_unit(self) -> str | None:
        """The unit of a level that states none."""
        return self.level or ("m" if self.is_metric else None)

    def demands(self, sheet: Sheet, where: Array) -> Array | None:
        """Demands in L/s; None if the table lacks them."""
        reading = sheet.reading("demand_ls")
        if reading is None:
            return None
        found = np.where(where, reading.values, np.nan)
        marked = found == -1
        if marked.any() and not (sheet.is_own and reading.match.column == "demand_ls"):
            found[marked] = np.nan
            if not np.isnan(found).all():
                text = _("-1 is read as no demand. For an inflow of 1, write -1.0001.")
                sheet.log.note(text, sheet.table.name)
        reading = replace(reading, values=found)
        self.flow = sheet.unit(reading) or self.flow or self._flow_unit(reading)
        flows = sheet.convert(reading, self.flow, self.likely("flow"))
        self.flow = self.flow or sheet.origin.units["demand_ls"] or None
        return flows

    def likely(self, quantity: str) -> str:
        """The unit to propose for a column whose own is in doubt."""
        if not self.is_metric or self.level == "ft":
            return _US_UNITS.get(quantity, "")
        if quantity == "flow":
            return "m3/s" if self.bore == "m" else "m3/d"
        return ""

    def _flow_unit(self, reading: Reading) -> str | None:
        if self.wntr:
            return "m3/s"
        if not self.is_metric or self.level == "ft":
            return None
        if self.bore == "m":
            # Beside diameters in metres, m³/s is plausible unless no pipe could carry it.
            capacity_m3s = _capacity_m3s(self.largest_bore_mm)
            return "L/s" if np.abs(reading.bare).sum() > capacity_m3s else None
        return "L/s"

    def usual(self, quantity: str) -> str | None:
        """The unit of any other column that states none."""
        if quantity == "level":
            return self.level_unit
        if quantity == "flow" and (self.flow or self.wntr):
            return self.flow or "m3/s"
        if quantity == "power" and self.wntr:
            return "W"
        return units.names(quantity)[0] if quantity and self.is_metric else None
