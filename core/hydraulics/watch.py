"""Follows a run step by step, reported or not, and notes all that EPANET would warn of."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from ..network.model import Array, numbers
from ..network.patterns import Demands
from . import epanet
from .gauges import Gauges
from .stepping import Step

NEGATIVE_M = -0.005
"""The pressure below which a figure no longer rounds to zero."""


class Spells:
    """For each row, the first and last steps at which something held, and how many steps."""

    def __init__(self, rows: int) -> None:
        self.first, self.last, self.count = np.zeros((3, rows), dtype=int)

    def add(self, rows: Array | int, step: int) -> None:
        """It holds for these rows at this step."""
        self.first[rows] = np.where(self.count[rows], self.first[rows], step)
        self.last[rows] = step
        self.count[rows] += 1

    @property
    def rows(self) -> Array:
        """Those for which it ever held."""
        return np.flatnonzero(self.count)


@dataclass(eq=False)
class Negatives:
    """The junctions' lowest pressures below zero, and the step of each."""

    lowest_m: Array
    steps: Array
    spells: Spells
    is_reported: Array
    """Whether it is negative at a reported time too."""


@dataclass(eq=False)
class Findings:
    """What went wrong, by step number."""

    negatives: Negatives
    cut_off: Spells
    """Of the nodes that ask for a fixed demand."""
    was_dry: Array
    """Which nodes no water reached while any was cut off."""
    devices: dict[str, Spells]
    """By the warning's code."""
    steps: list[Step] = field(default_factory=list)


class Watch:
    """Fills its `findings`."""

    def __init__(self, gauges: Gauges) -> None:
        network, self._gauges = gauges.network, gauges
        count, links = len(network.nodes), len(network.links)
        self._ground = np.where(gauges.sources, np.nan, numbers(network.nodes, "elev_m"))
        self._demands: Demands | None = None
        negatives = Negatives(
            np.zeros(count), np.zeros(count, dtype=int), Spells(count), np.zeros(count, dtype=bool)
        )
        self.findings = Findings(
            negatives,
            Spells(count),
            np.zeros(count, dtype=bool),
            defaultdict(lambda: Spells(links)),
        )

    def look(self, project: epanet.Project, step: Step, reported_m: Array | None = None) -> None:
        """Look at the step that was just solved. A reported one comes with its heads."""
        found, gauges = self.findings, self._gauges
        number = len(found.steps)
        found.steps.append(step)
        if step.has_warning:
            for code, row in gauges.troubles(project):
                found.devices[code].add(row, number)
        if reported_m is not None:
            self._look_at_heads(reported_m, number, is_reported=True)
        elif step.has_warning and not gauges.network.options.pressure_driven:
            heads = gauges.heads_m(project, gauges.reached(gauges.closed(project)))
            self._look_at_heads(heads, number, is_reported=False)

    def _look_at_heads(self, heads_m: Array, number: int, *, is_reported: bool) -> None:
        found, network = self.findings, self._gauges.network
        pressures = (heads_m - self._ground) * network.options.specific_gravity
        if len(low := np.flatnonzero(pressures < NEGATIVE_M)):
            negatives = found.negatives
            negatives.spells.add(low, number)
            negatives.is_reported[low] |= is_reported
            lower = low[pressures[low] < negatives.lowest_m[low]]
            negatives.lowest_m[lower], negatives.steps[lower] = pressures[lower], number
        dry = np.isnan(heads_m) & ~self._gauges.sources
        if dry.any() and not network.options.pressure_driven:
            self._demands = self._demands or Demands(network)
            asks = dry & (self._demands.at(found.steps[number].time_s) != 0)
            found.cut_off.add(np.flatnonzero(asks), number)
            found.was_dry |= dry & asks.any()
