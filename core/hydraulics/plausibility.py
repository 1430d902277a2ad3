"""Judges a network as a whole, as an engineer would, and names the likely cause of nonsense.

The bounds are Seguia's choice. They lie far outside any real network, so that a warning means a
wrong unit or column rather than a poor design.
"""

import numpy as np

from ..columns import Array, numbers
from ..i18n import N_, _
from ..network.audit import ROUGHNESS
from ..network.model import Network, is_kind
from ..problems import IMPLAUSIBLE, Log
from ..units import FOOT_M

_FEW = 2
"""With no more pipes than this, nothing is typical."""
_DEGREES_M, _KILOMETRES_M, _LONGEST_M = 0.05, 2.0, 30_000.0
_METRES_MM, _INCHES_MM, _WIDEST_MM = 2.0, 15.0, 2000.0
_MOST_PER_KM_LS, _STREET_MAIN_MM, _A_TOWN_KM = 25.0, 200.0, 3.0
_PER_PERSON_LPD = (5.0, 2500.0)
_MOST_PER_CUSTOMER_LS = 0.5
_WIDEST_SPREAD_M, _HIGH_GROUND_M = 1500.0, 100.0
_STILL_MS, _USUAL_MS, _FASTEST_MS = 0.002, 2.0, 6.0
_HIGHEST_M = 200.0
_FLOW_UNITS = (
    (3.6, "m³/h"),
    (15.85, "gpm"),
    (86.4, "m³/d"),
    (3600.0, "L/h"),
    (31_536.0, N_("m³ a year")),
)
"""By how much a demand is too large if it is read as L/s, and is in another unit."""


def _warn(log: Log, kind: str, field: str, text: str, cause: str) -> None:
    origin = log.origins.get(kind)
    column = origin.columns.get(field, "") if origin else ""
    log.warn(IMPLAUSIBLE, text, cause, origin.layer if origin and column else "", column)


def _total_ls(network: Network) -> float:
    holders = network.nodes, network.table("demands")
    return float(sum(numbers(rows, "demand_ls", 0).clip(0).sum() for rows in holders))


def _judge_lengths(lengths: Array, log: Log) -> None:
    said = _("The {count} pipes add up to {km:.4g} km.").format(
        count=len(lengths), km=lengths.sum() / 1000
    )
    usual, long = np.percentile(lengths, (50, 90))
    if long < _DEGREES_M:
        _warn(
            log,
            "pipe",
            "length_m",
            said,
            _("Their lengths are probably in degrees: measure them in metres."),
        )
    elif len(lengths) > 1 and long < _KILOMETRES_M and usual < _KILOMETRES_M / 2:
        _warn(log, "pipe", "length_m", said, _("Their lengths are probably in kilometres."))
    elif usual > _LONGEST_M:
        _warn(
            log,
            "pipe",
            "length_m",
            said,
            _("Their lengths are probably in centimetres or millimetres, or the CRS is wrong."),
        )


def _judge_sizes(sizes: Array, log: Log) -> None:
    usual = float(np.median(sizes))
    said = _("The typical diameter is {size:.4g} mm.").format(size=usual)
    if usual < _METRES_MM:
        _warn(log, "pipe", "diam_mm", said, _("The diameters are probably in metres."))
    elif usual < _INCHES_MM:
        _warn(
            log, "pipe", "diam_mm", said, _("The diameters are probably in inches or centimetres.")
        )
    elif usual > _WIDEST_MM:
        cause = _(
            "Millimetres were probably read as inches or centimetres. An EPANET file with no "
            "Units line is in inches."
        )
        _warn(log, "pipe", "diam_mm", said, cause)


def _judge_roughness(values: Array, formula: str, log: Log) -> None:
    (low, high), usual = ROUGHNESS.get(formula, (0, np.inf)), float(np.median(values))
    if usual < low / 2 or usual > 2 * high:
        said = _("The typical roughness is {value:.4g}, under {formula}.")
        said = said.format(value=usual, formula=formula.title())
        _warn(
            log,
            "pipe",
            "roughness",
            said,
            _("The values are probably for another head-loss formula."),
        )


def _too_much(excess: float) -> str:
    """The likely cause of demands that are about this many times too large."""
    unit = min(_FLOW_UNITS, key=lambda pair: abs(np.log(pair[0] / excess)))[1]
    if unit == "m³/d":
        return _("The demands are probably in m³/d, and were read as L/s.")
    return _("The demands may be in {unit} or m³/d, and not in L/s.").format(unit=_(unit))


def _judge_demand(network: Network, lengths: Array, sizes: Array, log: Log) -> None:
    total, km = _total_ls(network), lengths.sum() / 1000
    people = numbers(network.nodes, "population", 0).sum()
    count = 0 if network.customers is None else len(network.customers)
    if people and total:
        each, (low, high) = total * 86_400 / people, _PER_PERSON_LPD
        said = _("The demand is {volume:.4g} L per person and day.").format(volume=each)
        if each > high:
            _warn(log, "junction", "demand_ls", said, _too_much(each / 150))
        elif each < low:
            _warn(
                log,
                "junction",
                "demand_ls",
                said,
                _("The demands are probably in m³/s, or most are missing."),
            )
    elif count > 100 and total / count > _MOST_PER_CUSTOMER_LS:
        said = _("The demand is {volume:.4g} m³ per customer and day.").format(
            volume=86.4 * total / count
        )
        _warn(log, "customers", "demand_ls", said, _too_much(86.4 * total / count))
    elif (
        km > _A_TOWN_KM
        and total / km > _MOST_PER_KM_LS
        and np.percentile(sizes, 75) <= _STREET_MAIN_MM
    ):
        said = _("The demand is {flow:.4g} L/s per km of pipe.").format(flow=total / km)
        _warn(log, "junction", "demand_ls", said, _too_much(total / km))


def _judge_levels(network: Network, log: Log) -> None:
    levels = numbers(network.nodes, "elev_m")[is_kind(network.nodes, "junction")]
    levels = levels[np.isfinite(levels)]
    others = levels[levels != 0]
    if len(others) and len(levels) - len(others) > 1 and others.min() > _HIGH_GROUND_M:
        said = _("Junctions at 0 m, among ground above {level:.0f} m: {count}.")
        said = said.format(level=others.min(), count=len(levels) - len(others))
        _warn(
            log,
            "junction",
            "elev_m",
            said,
            _("Their elevations are probably missing, or come from a raster's no-data cells."),
        )
    elif len(levels) and np.ptp(levels) > _WIDEST_SPREAD_M:
        said = _("The ground runs from {low:.0f} to {high:.0f} m.").format(
            low=levels.min(), high=levels.max()
        )
        _warn(
            log,
            "junction",
            "elev_m",
            said,
            _("Some elevations are probably placeholders, or in another unit."),
        )


def judge_data(network: Network, log: Log) -> None:
    """Warn of lengths, diameters, demands and levels that no town has."""
    links = network.links
    lengths, sizes = numbers(links, "length_m"), numbers(links, "diam_mm")
    known = is_kind(links, "pipe") & np.isfinite(lengths + sizes)
    if known.any():
        _judge_lengths(lengths[known], log)
        _judge_sizes(sizes[known], log)
        _judge_roughness(numbers(links, "roughness")[known], network.options.headloss, log)
        _judge_demand(network, lengths[known], sizes[known], log)
    _judge_levels(network, log)


def _judge_pressures(network: Network, pressures: Array, *, is_calm: bool, log: Log) -> None:
    usual = float(np.median(pressures))
    said = _("The typical pressure is {value:.0f} m.").format(value=usual)
    nodes = network.nodes
    ground = np.nanmedian(numbers(nodes, "elev_m")[is_kind(nodes, "junction")])
    if usual > _HIGH_GROUND_M and ground == 0:
        _warn(log, "junction", "elev_m", said, _("The junctions' elevations are probably missing."))
    elif usual > _HIGHEST_M:
        cause = _(
            "A source's level may be in feet or above another datum, or a reducing valve may be "
            "missing."
        )
        _warn(log, "", "", said, cause)
    elif usual < 0 and is_calm:
        cause = _("The sources' levels may be depths and not levels, or a pump may be missing.")
        if 0 < usual + ground * (1 - FOOT_M) < _HIGH_GROUND_M:
            cause += " " + _("Or the elevations are in feet.")
        _warn(log, "", "", said, cause)


def judge_results(network: Network, log: Log) -> None:
    """Warn of velocities and pressures that no town has. The network holds its results."""
    if any(problem.code in (IMPLAUSIBLE, "valve-forced") for problem in log):
        return  # their cause has been named
    nodes, links = network.nodes, network.links
    speeds = numbers(links, "veloc_ms")[is_kind(links, "pipe")]
    pressures = numbers(nodes, "press_m")[is_kind(nodes, "junction")]
    speeds, pressures = speeds[np.isfinite(speeds)], pressures[np.isfinite(pressures)]
    if not len(speeds) or not len(pressures):
        return
    top = speeds.max()
    said = _("The water runs at up to {value:.3g} m/s.").format(value=top)
    if top > _FASTEST_MS and np.median(pressures) < 0:
        cause = _too_much(top) + " " + _("Or the diameters are too small.")
        _warn(log, "junction", "demand_ls", said, cause)
    elif (
        top < _STILL_MS
        and network.customers is None
        and len(speeds) > _FEW
        and (numbers(nodes, "supply_ls", 0) > 1e-7).any()
        and _total_ls(network)
    ):
        cause = _("The demands are probably in m³/s, or the diameters too large.")
        _warn(log, "junction", "demand_ls", said, cause)
    else:
        _judge_pressures(network, pressures, is_calm=top < _USUAL_MS, log=log)
