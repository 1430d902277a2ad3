"""A result over time, as it is at one of its reported times."""

from dataclasses import replace

import numpy as np

from ..columns import with_columns
from ..network.model import Network
from .recording import Simulation
from .results import Limits, with_results
from .solution import Solution, solved

_OF_A_MOMENT = {
    "nodes": ("press_m", "head_m", "supply_ls", "verdict", "quality"),
    "links": ("flow_ls", "veloc_ms", "hloss_m", "hloss_mkm", "verdict", "quality"),
}


def _step_of(run: Simulation, step: int) -> Simulation:
    series = {
        name: values[step : step + 1]
        for name, values in vars(run).items()
        if name == "times_s" or (np.ndim(values) == 2 and name != "ends")
    }
    return replace(run, **series)


def network_at(result: Solution, step: int) -> Network:
    """The network with the values and verdicts of one reported time, instead of the worst ones.
    The fields that sum up the whole run stay."""
    network, run = result.network, _step_of(solved(result), step)
    now = with_results(network.with_options(duration_h=0.0), run, result.limits or Limits())
    layers = {}
    for layer, names in _OF_A_MOMENT.items():
        rows = getattr(now, layer)
        columns = {name: rows[name] for name in names if name in rows}
        layers[layer] = with_columns(getattr(network, layer), **columns)
    return replace(network, **layers, customers=now.customers)


def clock_of(result: Solution, step: int) -> tuple[int, int, int]:
    """The day, from 1, and the hour and minute of the clock at a reported time."""
    seconds = result.network.options.clock_start_h * 3600 + solved(result).times_s[step]
    hours, minute = divmod(round(seconds / 60), 60)
    return hours // 24 + 1, hours % 24, minute
