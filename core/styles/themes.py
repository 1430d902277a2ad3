"""The map themes, defined once for QGIS styles and for pictures.

Values within the limits are blues and teals that differ by lightness. What is out of limits is
orange, vermilion or purple (after Okabe and Ito's palette for colour-blind readers), and also
differs by shape or line pattern.
"""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..columns import Array
from ..hydraulics.results import ROUNDING, Limits, NodeLimits
from ..i18n import N_, _

Geometry = Literal["Point", "LineString", "MultiPolygon"]
Test = tuple[str, str, Any]
"""A field, a comparison and a value. |field| stands for its absolute value."""

_COMPARE: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "is": lambda values, _none: values.isna(),
}
INK, GREY = "#22303c", "#9aa0a6"
HALO, AREA_EDGE = "#f8c9b4", "#c9c2ad"
ORANGE, VERMILION, PURPLE = "#e69f00", "#d5410b", "#8e3a96"
BLUES = ("#d6ebf7", "#8fc4e6", "#3f8fc9", "#124f8c")
_TEALS = ("#5bbfb2", "#1d8a94", "#0b4a66")
WIDTH_PER_ROOT_MM, WIDTHS_MM = 0.085, (0.4, 2.4)
"""A pipe is drawn as wide as this times the square root of its diameter, within bounds. Seguia's
choice: the usual sizes can then be told apart."""

SPARE = "press_m - press_need"
"""Stands in a test for the pressure that a junction has beyond its own minimum."""

_MANY_CHANGES = 40
"""Seguia's choice: more rings and labels than this would hide the results."""
_FEW = 15
"""Seguia's choice: up to this many warnings can all be labelled, and still be read."""
WARNED: Test = ("verdict", "=", "warning")
ALARMS = {
    "pump-curve": (N_("Pump beyond its curve"), VERMILION),
    "pump-lift": (N_("Pump that cannot lift"), PURPLE),
    "valve-flow": (N_("Valve short of its flow"), ORANGE),
    "valve-pressure": (N_("Valve short of its pressure"), BLUES[2]),
    "valve-forced": (N_("Valve that starves a part"), "#7a5c00"),
    "hunting": (N_("Does not settle"), _TEALS[1]),
    "negative-pressure": (N_("Lowest negative pressure"), "#8c1d04"),
    "cut-off": (N_("Cut off"), INK),
    "design-low": (N_("Short of pressure at times"), "#b35806"),
    "design-fast": (N_("Too fast at times"), _TEALS[2]),
    "tank-empty": (N_("Empty tank"), BLUES[3]),
}
"""The warnings of the hydraulics, by code: their legend entry and its colour."""


@dataclass(frozen=True)
class Band:
    """One entry of a legend."""

    label: str
    colour: str
    where: tuple[Test, ...]
    symbol: str = "circle"
    """For points a marker shape, ring or one of `OUTLINES`; for lines solid, dash, dot or alert."""
    size_mm: float = 2.4
    badge: str = ""
    """A marker shape in the middle of a line."""

    def mask(self, rows: pd.DataFrame) -> Array:
        """Which rows belong here."""
        holds = np.ones(len(rows), dtype=bool)
        for field, comparison, value in self.where:
            holds &= np.asarray(_COMPARE[comparison](column(rows, field), value))
        return holds


@dataclass(frozen=True)
class Theme:
    """How one layer is drawn."""

    title: str
    geometry: Geometry
    bands: tuple[Band, ...]
    labels: tuple[tuple[str, str, int | None, str], ...] = ()
    """The parts of a label: what comes before, the field, its decimals, what comes after."""
    arrows: bool = False
    insists: bool = False
    """Whether every label is drawn, even over others."""
    weight: tuple[str, float] | None = None
    """A field and its maximum. Points grow with it, and the largest are labelled at any scale."""
    pointer: tuple[str, str] | None = None
    """A field of azimuths, along which an arrow leaves each point, and their legend entry."""


def pipe_width_mm(diam_mm: Array) -> Array:
    """How wide pipes are drawn."""
    return np.asarray(np.clip(WIDTH_PER_ROOT_MM * np.sqrt(np.nan_to_num(diam_mm)), *WIDTHS_MM))


def column(rows: pd.DataFrame, field: str) -> pd.Series:
    """The values that a test compares."""
    if field == SPARE:
        return rows["press_m"] - rows["press_need"]
    return rows[field.strip("|")].abs() if field.startswith("|") else rows[field]


def span_label(low: float, high: float, unit: str) -> str:
    """The legend entry of a class of values."""
    return _("{low:g} – {high:g} {unit}").format(low=low, high=high, unit=unit)


def _kind(kind: str) -> Test:
    return ("kind", "=", kind)


def _within(
    field: str, bounds: tuple[float, float], unit: str, colours: tuple[str, ...], *more: Test
) -> list[Band]:
    """Round classes from one limit to the other."""
    low, high = bounds
    rough = (high - low) / len(colours)
    power = 10.0 ** np.floor(np.log10(rough))
    step = next(power * m for m in (1, 2, 2.5, 5, 10) if power * m >= rough * (1 - 1e-9))
    inner = np.arange(np.floor(low / step) + 1, np.ceil(high / step)) * step
    inner = inner[(inner > low + step / 4) & (inner < high - step / 4)][: len(colours) - 1]
    edges = [low, *inner.round(10), high]
    shades = np.linspace(len(colours) - 1, 0, len(edges) - 1).round().astype(int)[::-1]
    return [
        Band(
            span_label(start, end, unit),
            colours[shade],
            (
                *more,
                (field, ">=", start - ROUNDING if start == low else start),
                (field, "<=", end + ROUNDING) if end == high else (field, "<", end),
            ),
            "circle" if field == "press_m" else "solid",
        )
        for (start, end), shade in zip(pairwise(edges), shades, strict=True)
    ]


def sources() -> list[Band]:
    """The legend entries of reservoirs and tanks."""
    return [
        Band(_("Reservoir"), INK, (_kind("reservoir"),), "reservoir", 5.2),
        Band(_("Tank"), INK, (_kind("tank"),), "tank", 5.2),
    ]


def devices(*more: Test) -> list[Band]:
    """The legend entries of pumps and valves."""
    return [
        Band(_("Pump"), INK, (_kind("pump"), *more), "solid", badge="pump"),
        Band(_("Valve"), INK, (_kind("valve"), *more), "solid", badge="valve"),
    ]


def pressure(limits: Limits) -> Theme:
    """Nodes by pressure class."""
    low, high, junction = limits.min_pressure_m, limits.max_pressure_m, _kind("junction")
    unit = _("m of water").removesuffix(" of water")  # other languages have a unit of their own
    too_low: tuple[Test, ...] = (junction, ("press_m", "<", low - ROUNDING))
    low_label = _("Too low: under {limit:g} m").format(limit=low)
    enough: tuple[Test, ...] = (junction,)
    if isinstance(limits, NodeLimits):
        too_low, enough = (junction, (SPARE, "<", -ROUNDING)), (junction, (SPARE, ">=", -ROUNDING))
        low_label, low = _("Too low: under its own minimum"), min(low, float(limits.own_m.min()))
    bands = [
        Band(_("Negative pressure"), VERMILION, (*too_low, ("press_m", "<", 0)), "diamond", 4.4),
        Band(
            low_label,
            ORANGE,
            (*too_low, ("press_m", ">=", 0)),
            "down",
            4.4,
        ),
        *_within("press_m", (low, high), unit, BLUES, *enough),
        Band(
            _("Too high: over {limit:g} m").format(limit=high),
            PURPLE,
            (*enough, ("press_m", ">", high + ROUNDING)),
            "up",
            4.4,
        ),
        Band(_("Unsupplied"), GREY, (junction, ("verdict", "=", "unsupplied")), "cross", 3.0),
        *sources(),
    ]
    return Theme(
        _("Pressure (m)"),
        "Point",
        tuple(bands),
        (("", "id", None, ""), ("\n", "press_m", 1, f" {unit}")),
    )


def velocity(limits: Limits) -> Theme:
    """Pipes by velocity class, as wide as their diameter, with arrows."""
    low, high, unit = limits.min_velocity_ms, limits.max_velocity_ms, _("m/s")
    is_open: tuple[Test, ...] = (("verdict", "<>", "closed"), ("verdict", "<>", "unsupplied"))
    pipe = (_kind("pipe"), *is_open)
    slow = Band(
        _("Too slow: under {limit:g} m/s").format(limit=low),
        ORANGE,
        (*pipe, ("veloc_ms", "<", low - ROUNDING)),
        "dash",
    )
    bands = [
        *_within("veloc_ms", (low, high), unit, _TEALS, *pipe),
        Band(
            _("Too fast: over {limit:g} m/s").format(limit=high),
            VERMILION,
            (*pipe, ("veloc_ms", ">", high + ROUNDING)),
            "alert",
        ),
        Band(_("Closed"), INK, (("verdict", "=", "closed"),), "dot", badge="cross"),
        Band(_("Unsupplied"), GREY, (("verdict", "=", "unsupplied"),), "solid"),
        *devices(*is_open, ("verdict", "<>", "warning")),
        Band(_("Pump with a warning"), VERMILION, (_kind("pump"), WARNED), "alert", badge="pump"),
        Band(_("Valve with a warning"), ORANGE, (_kind("valve"), WARNED), "alert", badge="valve"),
    ]
    if low > 0:
        bands.insert(0, slow)
    labels = (("Ø", "diam_mm", 0, ""), ("  ", "veloc_ms", 2, f" {unit}"))
    return Theme(_("Velocity (m/s)"), "LineString", tuple(bands), labels, arrows=True)


def plain_nodes() -> Theme:
    """Nodes by kind."""
    junction = Band(_("Junction"), BLUES[1], (_kind("junction"),), size_mm=2.0)
    return Theme(_("Nodes"), "Point", (junction, *sources()), (("", "id", None, ""),))


def plain_links() -> Theme:
    """Links by kind and status."""
    bands = (
        Band(_("Pipe"), BLUES[2], (_kind("pipe"), ("status", "<>", "closed")), "solid"),
        Band(_("Closed"), INK, (_kind("pipe"), ("status", "=", "closed")), "dot", badge="cross"),
        *devices(),
    )
    labels = (("", "id", None, ""), ("  Ø", "diam_mm", 0, ""))
    return Theme(_("Links"), "LineString", bands, labels)


def service_areas() -> Theme:
    """A quiet ground beneath the network."""
    return Theme(
        _("Service areas"), "MultiPolygon", (Band(_("Service area of a node"), "#f4f1e8", ()),)
    )


def with_quiet_valves(theme: Theme, closed: tuple[str, str] = ("verdict", "closed")) -> Theme:
    """A theme of links in which open isolation valves have no symbol."""
    bands: list[Band] = []
    for band in theme.bands:
        if _kind("valve") not in band.where or WARNED in band.where:
            bands.append(band)
            continue
        throttles = (*band.where, ("valve_type", "=", "tcv"))
        bands.append(replace(band, where=(*band.where, ("valve_type", "<>", "tcv"))))
        quiet = (*throttles, (closed[0], "<>", closed[1]))
        bands.append(Band(_("Isolation or throttle valve"), INK, quiet, "solid"))
        if closed[0] == "status":  # with results, all that is closed has one entry
            shut = (*throttles, ("status", "=", "closed"))
            bands.append(Band(_("Closed valve"), INK, shut, "dot", badge="cross"))
    return replace(theme, bands=tuple(bands))


def with_inactive(theme: Theme) -> Theme:
    """A theme of nodes or links in which the inactive ones stand apart, faintly."""
    bands = [replace(band, where=(*band.where, ("active", "<>", 0))) for band in theme.bands]
    look = "circle" if theme.geometry == "Point" else "dash"
    inactive = Band(_("Inactive"), "#c5cad0", (("active", "=", 0),), look, 1.8)
    return replace(theme, bands=(*bands, inactive))


def customers(limits: Limits | None) -> Theme:
    """Customers by their verdict; without limits, by whether a pipe is within reach."""
    far = Band(_("Out of reach"), VERMILION, (("verdict", "=", "far"),), "cross", 3.2)
    if limits is None:
        tied = Band(_("Customer"), BLUES[2], (("along_pct", ">=", 0),), size_mm=1.6)
        return Theme(_("Customers"), "Point", (tied, far))
    low = _("Too low: under {limit:g} m").format(limit=limits.min_pressure_m)
    high = _("Too high: over {limit:g} m").format(limit=limits.max_pressure_m)
    bands = tuple(
        Band(label, colour, (("verdict", "=", verdict),), "square", 1.9)
        for verdict, label, colour in (
            ("low", low, ORANGE),
            ("ok", _("Within limits"), BLUES[2]),
            ("high", high, PURPLE),
            ("unsupplied", _("Unsupplied"), GREY),
        )
    )
    return Theme(_("Customers"), "Point", (*bands, far))


def assumptions() -> Theme:
    """A ring around each feature for which something was assumed."""
    ring = Band(_("Assumed"), ORANGE, (), "ring", 4.5)
    return Theme(_("Assumptions"), "Point", (ring,))


def changes(count: int) -> Theme:
    """A ring around each feature that a scenario changes."""
    is_crowded = count > _MANY_CHANGES
    ring = Band(
        _("Differs from the base network"), "#009e73", (), "ring", 2.0 if is_crowded else 7.0
    )
    return Theme(_("Changes"), "Point", (ring,), () if is_crowded else (("", "change", None, ""),))


def alarms(codes: Sequence[str]) -> Theme:
    """A ring around each feature that the hydraulics warn of, with the warning beside it."""
    bands = tuple(
        Band(_(label), colour, (("code", "=", code),), "ring", 8.0)
        for code, (label, colour) in ALARMS.items()
        if code in codes
    )
    labels = (("", "label", None, ""),)
    return Theme(_("Hydraulic warnings"), "Point", bands, labels, insists=len(codes) <= _FEW)


def problems(title: str) -> Theme:
    """Problems by severity."""
    bands = (
        Band(_("Error"), VERMILION, (("severity", "=", "error"),), "diamond", 4.8),
        Band(_("Warning"), ORANGE, (("severity", "=", "warning"),), "up", 4.2),
        Band(_("Repair"), _TEALS[1], (("severity", "=", "repair"),), "circle", 2.4),
    )
    return Theme(title, "Point", bands, (("", "problem", None, ""),))
