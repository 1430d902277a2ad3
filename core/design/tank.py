"""A service tank: its volume, its cells, and the level at which it must stand."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from ..hydraulics.instant import at_hour, choose_hour, flattened
from ..hydraulics.simulation import solve
from ..i18n import _
from ..network.model import Array, Network, is_kind, numbers, texts
from ..network.patterns import DAILY_FACTORS
from ..network.topology import serving_nodes
from ..problems import Log, refusal
from ..progress import Progress, part

STANDARD_M3 = (
    25,
    50,
    100,
    150,
    200,
    250,
    300,
    500,
    750,
    1000,
    1500,
    2000,
    2500,
    3000,
    5000,
    10_000,
)
_HOURS, _REACH_M = 24, 1000.0


@dataclass(frozen=True, kw_only=True)
class Storage:
    """What a tank is sized for."""

    daily_m3: float
    outflow: tuple[float, ...]
    inflow: tuple[float, ...]
    pumping_h: float
    pumping_start_h: float
    reserve_m3: float
    cells: int
    depth_m: float
    volumes_m3: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Tank:
    """A sized tank."""

    times_h: Array
    filled_m3: Array
    """What has come in by each time, like `drawn_m3`."""
    drawn_m3: Array
    balancing_m3: float
    cells: int
    cell_m3: float
    diameter_m: float


@dataclass(frozen=True)
class Floor:
    """The level from which water must flow, and the node that sets it."""

    level_m: float
    node: str = ""
    source: str = ""


def _cumulated(factors: Array, times_h: Array, log: Log) -> Array:
    """The share of the day's volume that has passed at each time."""
    if len(factors) != _HOURS or not factors.sum():
        text = _("An hourly list needs 24 numbers from midnight, not all zero; this has {count}.")
        log.error("option", text.format(count=len(factors)), _("Correct it."))
        log.raise_errors()
    return np.interp(times_h, range(_HOURS + 1), np.append(0, factors.cumsum()) / factors.sum())


def size_tank(storage: Storage, log: Log) -> Tank:
    """Storage for the day's largest surplus and largest deficit, and the reserve, in
    standard cells."""
    start, hours = storage.pumping_start_h % _HOURS, storage.pumping_h
    if storage.inflow and hours < _HOURS:
        raise refusal(
            "option", _("Both an hourly inflow and pumping hours are given."), _("Keep one.")
        )
    times = np.unique([*range(_HOURS + 1), start, (start + hours) % _HOURS])
    pumped = np.clip(times - start, 0, hours) + np.clip(times, 0, max(start + hours - _HOURS, 0))
    filled = _cumulated(np.array(storage.inflow), times, log) if storage.inflow else pumped / hours
    drawn = _cumulated(np.array(storage.outflow or DAILY_FACTORS), times, log)
    balancing = storage.daily_m3 * float(np.ptp(filled - drawn))
    total, sizes = balancing + storage.reserve_m3, sorted(storage.volumes_m3 or STANDARD_M3)
    cells = max(storage.cells, math.ceil(total / sizes[-1] - 1e-9))
    cell = next(size for size in sizes if size * cells >= total * (1 - 1e-9))
    diameter = math.sqrt(4 * cell / (math.pi * storage.depth_m))
    return Tank(
        times, storage.daily_m3 * filled, storage.daily_m3 * drawn, balancing, cells, cell, diameter
    )


def _with_level(nodes: pd.DataFrame, source: Array, level_m: float) -> pd.DataFrame:
    """The nodes with the water of one source at this level, neither full nor empty.

    A tank is moved whole and stays a tank, so that controls on its depth act as they did.
    """
    moved: dict[str, Array | float] = {
        "head_m": level_m,
        "elev_m": level_m - numbers(nodes, "level_m", 0),
        "min_lev_m": np.nan,
        "max_lev_m": np.nan,
    }
    columns = {name: np.where(source, new, numbers(nodes, name)) for name, new in moved.items()}
    return nodes.assign(**columns, pattern=np.where(source, "", texts(nodes, "pattern")))


def floor_level(
    network: Network, name: str | None, least_m: float, log: Log, progress: Progress
) -> Floor:
    """The lowest level of a source at which the nodes that it feeds have their pressure at
    the peak."""
    nodes, sources = network.nodes, ~is_kind(network.nodes, "junction")
    chosen = sources & (np.asarray(nodes["id"] == name) if name else True)
    if chosen.sum() != 1:
        cure = _("Name the tank's node, one of: {choices}.").format(
            choices=", ".join(nodes["id"][sources][:20])
        )
        raise refusal("option", _("It is not known which source is the tank."), cure)
    hour = choose_hour(network, None, log, peak=True)
    # The tank is yet to be sized, so on the way to the peak it neither fills nor empties.
    instant = at_hour(network, hour, log, part(progress, 0.5, 0.5), kept=chosen)
    flat = flattened(instant).with_options(pressure_driven=False)
    gravity = flat.options.specific_gravity

    def heads_m(level_m: float, told: Log) -> Array:
        progress(0.5)
        moved = replace(flat, nodes=_with_level(flat.nodes, chosen, level_m))
        return np.asarray(solve(moved, told, hour=hour or None).head_m[0])

    def margins(level_m: float) -> Array:
        return np.asarray((heads_m(level_m, Log()) - numbers(nodes, "elev_m")) * gravity - least_m)

    in_tanks = numbers(nodes, "elev_m") + numbers(nodes, "level_m")
    now = float(np.where(is_kind(nodes, "tank"), in_tanks, numbers(nodes, "head_m"))[chosen][0])
    high, low = margins(now + _REACH_M), margins(now - _REACH_M)
    reached = serving_nodes(flat) & ~np.isnan(margins(now)) & ~(np.abs(high - low) < 1e-3)
    hopeless = reached & ~(high >= 0)
    text = _("No level of the tank gives it enough pressure.")
    log.each("error", "too-low", nodes[hopeless], text, _("Check the valves and pumps on its way."))
    log.raise_errors()

    def least(level_m: float) -> float:
        return float(np.nan_to_num(margins(level_m)[reached], nan=-_REACH_M).min(initial=_REACH_M))

    if least(now - _REACH_M) >= 0:
        text = _("The other sources give every node its pressure, whatever this one's level.")
        raise refusal("option", text, _("Name another source, or give no network."))
    level = brentq(least, now - _REACH_M, now + _REACH_M, xtol=1e-4)
    heads_m(level, log)  # for the warnings at that level
    worst = np.where(reached, np.nan_to_num(margins(level), nan=-_REACH_M), np.inf).argmin()
    return Floor(level, nodes["id"].iloc[worst], nodes["id"][chosen].iloc[0])


def typed_floor(ground_m: float | None, least_m: float, loss_m: float | None) -> Floor | None:
    """The floor for one worst point: its ground, its pressure, and the losses on the way to it."""
    if (ground_m is None) != (loss_m is None):
        text = _("The worst point's ground level and the head loss to it go together.")
        raise refusal("option", text, _("Give both, or neither."))
    return None if ground_m is None or loss_m is None else Floor(ground_m + least_m + loss_m)
