"""Turns a simulation into result fields, judged against limits."""

from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
import pandas as pd

from ..columns import Array, numbers, positions, with_columns, without
from ..i18n import _
from ..network import schema
from ..network.model import Network, arranged, is_kind
from ..problems import Log
from .at_customers import with_pressures
from .recording import Simulation

SERIES_WIDTH = 6
"""Characters per time in press_ts and veloc_ts, from which the map reads the value of a moment."""

ROUNDING = 1e-6


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The service limits against which junctions and pipes are judged."""

    min_pressure_m: float = 10.0
    max_pressure_m: float = 40.0
    min_velocity_ms: float = 0.5
    max_velocity_ms: float = 1.5


@dataclass(frozen=True, kw_only=True, eq=False)
class NodeLimits(Limits):
    """Limits under which some junctions have a minimum pressure of their own."""

    own_m: pd.Series = field(repr=False)
    """By the junction's id."""


def minimum_pressures_m(network: Network, limits: Limits) -> Array:
    """The pressure that each node must have."""
    common = np.full(len(network.nodes), limits.min_pressure_m)
    if not isinstance(limits, NodeLimits):
        return common
    rows = positions(limits.own_m.index, network.nodes["id"])
    return np.where(rows < 0, common, limits.own_m.to_numpy()[rows])


def check_limits(limits: Limits, log: Log) -> None:
    """Report limits that nothing could meet."""
    if not 0 <= limits.min_pressure_m < limits.max_pressure_m < np.inf:
        text = _("The minimum pressure must be zero or more, and below the maximum.")
        said = _("They are {low:g} and {high:g}.").format(
            low=limits.min_pressure_m, high=limits.max_pressure_m
        )
        log.error("option", f"{text} {said}", _("Correct the limits."))
    if not 0 <= limits.min_velocity_ms < limits.max_velocity_ms < np.inf:
        text = _("The minimum velocity must be zero or more, and below the maximum.")
        said = _("They are {low:g} and {high:g}.").format(
            low=limits.min_velocity_ms, high=limits.max_velocity_ms
        )
        log.error("option", f"{text} {said}", _("Correct the limits."))


def pressures_m(network: Network, heads_m: Array) -> Array:
    """Pressures by time and node: zero at a reservoir's surface, the depth in a tank."""
    nodes = network.nodes
    above_ground = heads_m - numbers(nodes, "elev_m").astype(heads_m.dtype)
    above_ground *= network.options.specific_gravity
    above_ground[..., is_kind(nodes, "reservoir")] = 0
    return np.asarray(above_ground)


def velocities_ms(network: Network, flows_ls: Array) -> Array:
    """Velocities by time and link, signed like the flows; NaN in pumps."""
    area_m2 = np.pi / 4 * (numbers(network.links, "diam_mm") / 1000) ** 2
    return np.asarray(flows_ls / (1000 * area_m2).astype(flows_ls.dtype))


def without_results(network: Network) -> Network:
    """The network without the result fields of an earlier run."""
    nodes = without(network.nodes, schema.NODE_RESULTS)
    head = np.where(is_kind(nodes, "reservoir"), numbers(nodes, "head_m"), np.nan)
    links = without(network.links, schema.LINK_RESULTS)
    return replace(network, nodes=with_columns(nodes, head_m=head), links=links)


def with_results(network: Network, run: Simulation, limits: Limits) -> Network:
    """The network with each feature's values at its worst moment, and its verdict."""
    nodes = arranged(network.nodes, "nodes", _node_results(network, run, limits))
    links = arranged(network.links, "links", _link_results(network, run, limits))
    customers = with_pressures(network, run, limits.min_pressure_m, limits.max_pressure_m)
    return replace(network, nodes=nodes, links=links, customers=customers)


def _at(series: Array, steps: Array) -> Array:
    return np.asarray(series[steps, np.arange(series.shape[1])], dtype=float)


def _steps_of(series: Array, extremes: Array) -> Array:
    return np.asarray((series == extremes).argmax(axis=0))


def _hours(run: Simulation, steps: Array, values: Array) -> Array:
    return np.where(np.isnan(values), np.nan, run.times_s[steps] / 3600)


def _verdicts(**cases: Array) -> Array:
    """The name of the first case that holds for each feature, else "ok"."""
    names = np.array([*cases, "ok"], dtype=object)
    return np.asarray(names[np.select(list(cases.values()), list(range(len(cases))), -1)])


def _node_results(network: Network, run: Simulation, limits: Limits) -> dict[str, Array]:
    nodes, pressure = network.nodes, pressures_m(network, run.head_m)
    least, most = np.fmin.reduce(pressure), np.fmax.reduce(pressure)
    low_at, high_at, dry = _steps_of(pressure, least), _steps_of(pressure, most), np.isnan(pressure)
    judged = is_kind(nodes, "junction")
    # Cut off only at times, a node that draws no water, such as one between valves, lacks nothing.
    draws = (numbers(nodes, "demand_ls", 0) != 0) | (run.supply_ls != 0).any(axis=0)
    unsupplied = dry.all(axis=0) | (dry.any(axis=0) & draws)
    needs = minimum_pressures_m(network, limits)
    low = judged & (least < needs - ROUNDING)
    high = judged & (most > limits.max_pressure_m + ROUNDING)
    worst = np.select([unsupplied, high & ~low], [dry.argmax(axis=0), high_at], low_at)
    worst = np.where(is_kind(nodes, "reservoir"), np.abs(run.supply_ls).argmax(axis=0), worst)
    results = {
        "press_m": _at(pressure, worst),
        "head_m": np.where(
            is_kind(nodes, "reservoir"), numbers(nodes, "head_m"), _at(run.head_m, worst)
        ),
        "supply_ls": _at(run.supply_ls, worst),
        "verdict": _verdicts(unsupplied=unsupplied, low=low, high=high),
    }
    if isinstance(limits, NodeLimits):
        results["press_need"] = np.where(judged, needs, np.nan)
    if network.options.duration_h > 0:
        results |= {
            "press_min": least,
            "t_min_h": _hours(run, low_at, least),
            "press_max": most,
            "t_max_h": _hours(run, high_at, most),
            "press_ts": _packed(pressure, 100),
        }
    if run.node_quality is not None:
        results["quality"] = _worst_quality(network, run.node_quality)
    return results


def _link_results(network: Network, run: Simulation, limits: Limits) -> dict[str, Array]:
    links, ends = network.links, run.ends
    strength = np.abs(run.flow_ls)
    worst = _steps_of(strength, np.fmax.reduce(strength))
    flow, closed = _at(run.flow_ls, worst), run.closed.all(axis=0)
    velocity = np.abs(velocities_ms(network, flow))
    drop = (run.head_m[worst, ends[:, 0]] - run.head_m[worst, ends[:, 1]]).astype(float)
    loss = np.where(closed, 0.0, np.where(is_kind(links, "pump"), drop, np.abs(drop)))
    pipes = is_kind(links, "pipe")
    low = pipes & (velocity < limits.min_velocity_ms - ROUNDING)
    high = pipes & (velocity > limits.max_velocity_ms + ROUNDING)
    dry = np.isnan(flow) | np.isnan(run.head_m).all(axis=0)[ends].all(axis=1)
    troubled = np.isin(np.arange(len(links)), [row for _code, row in run.troubles])
    results = {
        "flow_ls": np.where(dry, np.nan, flow),
        "veloc_ms": np.where(dry, np.nan, velocity),
        "hloss_m": np.where(dry, np.nan, loss),
        "hloss_mkm": np.where(dry | ~pipes, np.nan, 1000 * loss / numbers(links, "length_m")),
        "verdict": _verdicts(unsupplied=dry, closed=closed, warning=troubled, low=low, high=high),
    }
    if network.options.duration_h > 0:
        series = velocities_ms(network, run.flow_ls)
        pumps = is_kind(links, "pump")
        series[:, pumps] = np.sign(run.flow_ls[:, pumps])  # lets the map tell on from off
        series[run.closed] = np.inf
        results |= {
            "veloc_max": results["veloc_ms"],
            "t_max_h": _hours(run, worst, results["flow_ls"]),
            "veloc_ts": _packed(series, 100),
        }
        if pumps.any():
            results["energy_kwh"] = np.where(pumps, run.energy_kwh, np.nan)
            results["cost"] = np.where(pumps, run.cost, np.nan)
    if run.link_quality is not None:
        results["quality"] = _worst_quality(network, run.link_quality)
    return results


def _worst_quality(network: Network, series: Array) -> Array:
    """The greatest age or traced share; for a chemical, the least of the run's second half.

    The first half is left out there because pipes start without any.
    """
    if network.options.quality == "chemical":
        return np.asarray(np.fmin.reduce(series[len(series) // 2 :]), dtype=float)
    return np.asarray(np.fmax.reduce(series), dtype=float)


@cache
def _spelled() -> Array:
    """The letters of every whole number that fits, with room for a sign."""
    powers = 10 ** np.arange(SERIES_WIDTH - 1, -1, -1)
    letters = (np.arange(powers[0])[:, None] // powers % 10 + ord("0")).astype(np.uint8)
    return np.asarray(letters)


def _packed(series: Array, per_unit: int) -> Array:
    """Each feature's series as one text of signed whole numbers; x for none, c for closed."""
    packed = np.empty(series.shape[1], dtype=object)
    block = max(1_000_000 // len(series), 1)  # bounds the scratch memory
    for start in range(0, len(packed), block):
        values = np.ascontiguousarray(series[:, start : start + block].T)
        size = np.fmin(np.rint(np.abs(values) * per_unit), len(_spelled()) - 1).astype(np.int32)
        letters = _spelled().take(size, axis=0)
        letters[..., 0] = np.where(values < 0, np.uint8(ord("-")), np.uint8(ord("+")))
        odd = np.nonzero(~np.isfinite(values))
        letters[odd] = np.where(np.isnan(values[odd]), ord("x"), ord("c"))[:, None]
        text, width = letters.tobytes().decode(), len(series) * SERIES_WIDTH
        packed[start : start + block] = [text[at : at + width] for at in range(0, len(text), width)]
    return packed
