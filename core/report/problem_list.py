"""The problems and the out-of-limit features of a run, as one list, the worst first."""

from collections.abc import Iterable

import numpy as np

from ..columns import is_one_of, numbers, texts
from ..geometry import middles
from ..hydraulics.results import Limits
from ..i18n import _
from ..network.model import Network, link_ends
from ..network.topology import pieces
from ..problems import Problem, Question

Findings = dict[str, tuple[int, list[Problem]]]
"""For each heading, how many there are in all, and those to list."""

MOST = 200
"""Seguia's choice: more findings of one kind than anyone goes through one by one."""


def _unsupplied_parts(network: Network) -> list[Problem]:
    """One entry for the unsupplied nodes that hang together, the largest demand first."""
    nodes, ends = network.nodes, link_ends(network)
    is_dry = is_one_of(nodes, "verdict", "unsupplied")
    if not is_dry.any():
        return []
    rows = np.flatnonzero(is_dry)
    piece = pieces(len(nodes), ends[is_dry[ends].all(axis=1)])[rows]
    _names, first, which, counts = np.unique(
        piece, return_index=True, return_inverse=True, return_counts=True
    )
    flows, ids = np.bincount(which, numbers(nodes, "demand_ls", 0)[rows]), texts(nodes, "id")
    places = middles(nodes.geometry.array[rows[first]]).tolist()
    text = _("Nodes: {count}, with {flow:.2f} L/s")
    return [
        Problem(
            "warning",
            "unsupplied",
            text.format(count=counts[at], flow=flows[at]),
            feature=ids[rows[first[at]]],
            point=(places[at][0], places[at][1]),
        )
        for at in np.lexsort((-counts, -flows))
    ]


def findings(
    problems: Iterable[Problem], network: Network | None, limits: Limits | None
) -> Findings:
    """Errors and questions, then what is out of limits, then warnings and repairs."""
    problems = [problem for problem in problems if problem.code != "node-created"]

    def of(severity: str) -> tuple[int, list[Problem]]:
        found = [problem for problem in problems if problem.severity == severity]
        return len(found), found

    asked = [one for one in problems if isinstance(one, Question)]
    problems = [one for one in problems if not isinstance(one, Question)]
    assumed = [one for one in asked if one.severity != "error"]
    still_open: list[Problem] = [one for one in asked if one.severity == "error"]
    groups: Findings = {
        _("Errors"): of("error"),
        _("Questions"): (len(still_open), still_open),
        _("Assumptions"): (len(assumed), [*assumed]),
    }
    if network is not None and limits is not None:
        nodes, links = network.nodes, network.links
        pressure, velocity = _("{value:.2f} m"), _("{value:.2f} m/s")
        for heading, rows, verdict, field, sign, text in (
            (_("Pressure too low"), nodes, "low", "press_m", 1, pressure),
            (_("Pressure too high"), nodes, "high", "press_m", -1, pressure),
            (_("Velocity too high"), links, "high", "veloc_ms", -1, velocity),
            (_("Velocity too low"), links, "low", "veloc_ms", 1, velocity),
        ):
            these, values = np.flatnonzero(rows["verdict"] == verdict), numbers(rows, field, 0)
            worst = these[np.argsort(sign * values[these], kind="stable")[:MOST]]
            places = middles(rows.geometry.array[worst]).tolist()
            groups[heading] = (
                len(these),
                [
                    Problem(
                        "warning", verdict, text.format(value=value), feature=name, point=(x, y)
                    )
                    for name, value, (x, y) in zip(
                        texts(rows.iloc[worst], "id"), values[worst].tolist(), places, strict=True
                    )
                ],
            )
        parts = _unsupplied_parts(network)
        groups[_("Unsupplied parts")] = len(parts), parts[:MOST]
    groups |= {_("Warnings"): of("warning"), _("Repairs"): of("repair")}
    return {heading: group for heading, group in groups.items() if group[0]}
