"""Tells the user what EPANET warns of, with the feature and the time."""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence

import numpy as np

from ..i18n import N_, _
from ..network.model import Array, Network, texts
from ..network.references import mentions
from ..network.topology import joined_to, pieces
from ..problems import DataError, Log, aside
from ..progress import Progress
from . import epanet
from .gauges import Gauges, Trouble
from .hunting import hunting_links
from .watch import Findings, Spells

_DEVICES = {
    "pump-curve": (
        N_("The pump runs beyond the end of its curve{when}, so its flow and head are not real."),
        N_("Choose a larger pump, lengthen its curve, or throttle it."),
    ),
    "pump-lift": (
        N_("The pump cannot give the head that is needed{when}, and delivers nothing."),
        N_("Choose a pump with a greater head, or check its curve, its speed and the levels."),
    ),
    "valve-flow": (
        N_("The valve is wide open and cannot pass the flow that it is set to{when}."),
        N_("Lower its setting, or check its direction and the head that it gets."),
    ),
    "valve-pressure": (
        N_("The valve is wide open and cannot hold the pressure that it is set to{when}."),
        N_("Check its setting, its direction, and what feeds it."),
    ),
}
_LISTED = 10


def listed(names: Sequence[str] | Array) -> str:
    """The first few of some ids."""
    first = ", ".join(map(str, names[:_LISTED]))
    if len(names) <= _LISTED:
        return first
    return _("{names} and {count} more").format(names=first, count=len(names) - _LISTED)


def warn_of_cases(
    network: Network,
    troubles: Iterable[tuple[str, Iterable[Trouble]]],
    when: str,
    log: Log,
    known: Container[Trouble] = (),
) -> None:
    """Warn of the pumps and valves that fail in some cases of a study, each given with its name.

    `when` tells of those cases, with a place for their {names}. What is `known` is left out.
    """
    cases = defaultdict(list)
    for name, found in troubles:
        for trouble in found:
            if trouble not in known:
                cases[trouble].append(name)
    for (code, row), names in cases.items():
        text, cure = map(_, _DEVICES[code])
        words = [when.format(names=listed(names))]
        log.each("warning", code, network.links.iloc[[row]], text, cure, when=words)


class Alarms:
    """Words the findings of one run. `hour` is that of a single instant that has one."""

    def __init__(self, gauges: Gauges, found: Findings, log: Log, hour: float | None) -> None:
        self._gauges, self._network, self._found, self._log = gauges, gauges.network, found, log
        self._is_timed = hour is not None or gauges.network.options.duration_h > 0
        self._start_h = hour or 0.0

    def _hour(self, step: int) -> float:
        return round(self._start_h + self._found.steps[step].time_s / 3600, 2)

    def _when(self, first: int, last: int, count: int) -> str:
        if not self._is_timed:
            return ""
        if self._hour(first) == self._hour(last):
            text = _(" at {start:g} h")
        elif count == last - first + 1:
            text = _(" from {start:g} to {end:g} h")
        else:
            text = _(" at times between {start:g} and {end:g} h")
        return text.format(start=self._hour(first), end=self._hour(last))

    def _during(self, spells: Spells, rows: Array) -> str:
        first, last = spells.first[rows].min(), spells.last[rows].max()
        return self._when(first, last, spells.count[rows].max())

    def tell(self, progress: Progress) -> tuple[Trouble, ...]:
        """Log every warning. Returns those about pumps and valves."""
        self.tell_of_convergence(progress)
        links, troubles = self._network.links, []
        for code, spells in self._found.devices.items():
            text, cure = map(_, _DEVICES[code])
            when = [self._during(spells, row) for row in spells.rows[:, None]]
            self._log.each("warning", code, links.iloc[spells.rows], text, cure, when=when)
            troubles += [(code, row) for row in spells.rows.tolist()]
        self._tell_of_cut_offs()
        self._tell_of_dry_watchers()
        self._tell_of_negatives()
        return tuple(troubles)

    def tell_of_convergence(self, progress: Progress) -> None:
        """Warn of the steps that did not converge, or only just."""
        steps = self._found.steps
        if failed := [at for at, step in enumerate(steps) if not step.is_balanced]:
            text = _(
                "The calculation did not converge at {count} of its steps, the first at "
                "{hours:g} h."
            )
            cure = _("Do not trust the figures of those times.")
            if self._network.options.extra_trials < 0:
                text = _("The calculation did not converge at {hours:g} h, and stops there.")
                cure = _(
                    "The results cover only the time before. Check the valves, pumps and controls."
                )
            text = text.format(count=len(failed), hours=self._hour(failed[0]))
            self._log.warn("no-convergence", text, cure)
            self._blame(failed[0], self._log, progress)
        if shaky := [at for at, s in enumerate(steps) if s.is_balanced and not s.is_settled]:
            text = _("The calculation used up its trials{when}, so the network may be unstable.")
            cure = _("Do not trust those figures. Check the valves, pumps and controls.")
            when = self._when(shaky[0], shaky[-1], len(shaky))
            self._log.warn("unstable", text.format(when=when), cure)
            self._blame(shaky[0], self._log, progress)

    def refusal(self, progress: Progress) -> DataError:
        """The error for a run whose last step did not converge."""
        log = aside(self._log)
        self._blame(len(self._found.steps) - 1, log, progress)
        return DataError([*epanet.not_solved().problems, *log])

    def _blame(self, step: int, log: Log, progress: Progress) -> None:
        model, time_s = self._gauges.model, self._found.steps[step].time_s
        rows = hunting_links(model, self._network.options, time_s, progress)
        log.each(
            "warning",
            "hunting",
            self._network.links.iloc[rows],
            _("Its status or its flow does not settle{when}."),
            _("Look for a control or a valve that works against it, or allow more trials."),
            when=[self._when(step, step, 1)] * len(rows),
        )

    def _tell_of_cut_offs(self) -> None:
        """One warning for each part. Those that no link joins to a source have had theirs."""
        spells, dry, gauges = self._found.cut_off, self._found.was_dry, self._gauges
        if not len(spells.rows):
            return
        nodes, ends = self._network.nodes, gauges.ends
        node_ids, link_ids = texts(nodes, "id"), texts(self._network.links, "id")
        part = pieces(len(nodes), ends[dry[ends].all(axis=1)])
        gates = np.flatnonzero(dry[ends].sum(axis=1) == 1)
        behind = part[ends[gates][dry[ends[gates]]]]
        asking = spells.rows[joined_to(gauges.sources, ends)[spells.rows]]
        for number in np.unique(part[asking]):
            rows = asking[part[asking] == number]
            text = _("It has a demand, and no water reaches it{when}, past {links}.")
            if len(rows) > 1:
                text = _(
                    "No water reaches it{when}, past {links}. Nodes with a demand in this part: "
                    "{count} ({nodes})."
                )
            cure = _("Check their status and their direction.")
            if (gauges.model.node_rows[rows] >= 0).any():
                cure = _(
                    "EPANET still draws the water then, which distorts the pressures elsewhere. "
                    "Pressure-driven demand avoids that."
                )
            self._log.each(
                "warning",
                "cut-off",
                nodes.iloc[rows[:1]],
                text,
                cure,
                when=[self._during(spells, rows)],
                links=[listed(link_ids[gates[behind == number]])],
                count=[len(rows)],
                nodes=[listed(node_ids[rows])],
            )

    def _tell_of_dry_watchers(self) -> None:
        nodes, found = self._network.nodes, mentions(self._network, "nodes", ("controls", "rules"))
        left_out = (self._gauges.model.node_rows < 0) & ~self._gauges.sources
        watched = {name for _frame, _field, names in found for name in names}
        if watched and left_out.any():
            self._log.each(
                "warning",
                "dry-control",
                nodes[left_out & np.asarray(nodes["id"].isin(watched))],
                _("A control or a rule acts on EPANET's figures here, where no water comes."),
                _("They are not real: watch another node, or open the way to this one."),
            )

    def _tell_of_negatives(self) -> None:
        """One warning, at the worst node: the map shows the others, unless it cannot."""
        found = self._found.negatives
        rows = found.spells.rows
        cure = _(
            "The network cannot deliver this demand there, so the figures show the size of the "
            "shortfall, not what would happen. Enlarge pipes or raise the source; or use "
            "pressure-driven demand to see who gets water."
        )
        if self._network.options.pressure_driven:
            cure = _("They get no water.")
        self._tell_of_lowest(rows[found.is_reported[rows]], cure)
        cure = _("This is at no reported time, so the results do not show it.")
        self._tell_of_lowest(rows[~found.is_reported[rows]], cure)

    def _tell_of_lowest(self, rows: Array, cure: str) -> None:
        if not len(rows):
            return
        found = self._found.negatives
        rows = rows[np.argsort(found.lowest_m[rows], kind="stable")]
        worst = rows[0]
        step = found.steps[worst]
        when, then = self._during(found.spells, rows), self._when(step, step, 1)
        self._log.each(
            "warning",
            "negative-pressure",
            self._network.nodes.iloc[[worst]],
            _(
                "Nodes with a negative pressure{when}: {count} ({nodes}). The lowest is here: "
                "{lowest:.2f} m{then}."
            ),
            cure,
            when=[when],
            count=[len(rows)],
            nodes=[listed(texts(self._network.nodes, "id")[rows])],
            lowest=[float(found.lowest_m[worst])],
            then=[then if then != when else ""],
        )
