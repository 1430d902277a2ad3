"""The pressure that each customer has at its own ground level."""

import geopandas as gpd
import numpy as np

from ..columns import Array, numbers
from ..network.model import Network, arranged, is_kind
from ..network.ties import Ties, ties_of
from .recording import Simulation


def _between(values: Array, along: Array) -> Array:
    """From the values at a pipe's two ends; that of one, where the other has none."""
    start, end = values.T
    return np.where(np.isnan(start + end), np.fmax(start, end), start + along * (end - start))


def _levels_m(network: Network, customers: gpd.GeoDataFrame, ties: Ties) -> Array:
    """A customer's own level, else that of its place on the pipe."""
    nodes = network.nodes
    ground = np.where(is_kind(nodes, "junction"), numbers(nodes, "elev_m"), np.nan)
    own = numbers(customers, "elev_m")[ties.rows]
    return np.where(np.isnan(own), _between(ground[ties.ends], ties.along), own)


def with_pressures(
    network: Network, run: Simulation, low_m: float, high_m: float
) -> gpd.GeoDataFrame | None:
    """The customers, with the lowest pressure that each has and its verdict. The head falls evenly
    along a pipe; one whose check valve is shut stands at the head of its second node."""
    customers, ties = network.customers, ties_of(network)
    if customers is None or ties is None:
        return None
    levels = _levels_m(network, customers, ties)
    lowest, highest = np.full(len(levels), np.inf), np.full(len(levels), -np.inf)
    for heads, closed in zip(run.head_m, run.closed, strict=True):
        along = np.where(closed[ties.link], 1.0, ties.along)
        head = _between(heads[ties.ends].astype(float), along)
        pressure = (head - levels) * network.options.specific_gravity
        lowest, highest = np.minimum(lowest, pressure), np.maximum(highest, pressure)
    pressures = np.full(len(customers), np.nan)
    verdicts = np.full(len(customers), "far", dtype=object)
    pressures[ties.rows] = lowest
    cases = [np.isnan(lowest), lowest < low_m, highest > high_m]
    verdicts[ties.rows] = np.select(cases, ["unsupplied", "low", "high"], "ok")
    return arranged(customers, "customers", {"press_m": pressures, "verdict": verdicts})
