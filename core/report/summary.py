"""A run in a few lines."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from ..columns import is_one_of, numbers, positions
from ..hydraulics.results import Limits, NodeLimits
from ..hydraulics.solution import Solution, simulation_of
from ..i18n import _
from ..network.marks import is_draft
from ..network.model import Network, is_kind, link_ends
from ..network.topology import pieces
from ..problems import IMPLAUSIBLE, Problem, listed
from ..questions import assumptions_in


def network_line(network: Network) -> str:
    """The size of a network."""
    count = len(np.unique(pieces(len(network.nodes), link_ends(network))))
    return _("Nodes: {nodes}. Links: {links}, {km:.2f} km. Separate pieces: {pieces}.").format(
        nodes=len(network.nodes),
        links=len(network.links),
        km=numbers(network.links, "length_m", 0).sum() / 1000,
        pieces=count,
    )


def problems_line(problems: Iterable[Problem]) -> str:
    """How many problems there are of each severity."""
    counts = Counter(problem.severity for problem in problems)
    return _("Errors: {errors}. Warnings: {warnings}. Repairs: {repairs}.").format(
        errors=counts["error"], warnings=counts["warning"], repairs=counts["repair"]
    )


def headline_figures(network: Network) -> dict[str, float | None]:
    """The figures of an analysed network that a model may branch on."""
    nodes, timed = network.nodes, "press_min" in network.nodes
    junctions = is_kind(nodes, "junction")
    lowest = nodes["press_min" if timed else "press_m"][junctions].min()
    highest = nodes["press_max" if timed else "press_m"][junctions].max()
    return {
        "LOWEST_PRESSURE": None if np.isnan(lowest) else float(lowest),
        "HIGHEST_PRESSURE": None if np.isnan(highest) else float(highest),
        "NODES_OUT": int((junctions & ~is_one_of(nodes, "verdict", "ok")).sum()),
        "PIPES_OUT": int(is_one_of(network.links, "verdict", "low", "high").sum()),
    }


def caveats(network: Network | None, problems: Iterable[Problem]) -> list[str]:
    """What must be known before any figure: that it is a draft, or that it makes no sense."""
    problems, lines = list(problems), []
    if assumptions_in(problems) or (network is not None and is_draft(network)):
        lines.append(_("DRAFT: these figures rest on assumed values, which must be checked."))
    doubts = (problem for problem in problems if problem.code == IMPLAUSIBLE)
    return lines + [_("DOUBTFUL: {reason}").format(reason=f"{p.text} {p.cure}") for p in doubts]


def summary_of(solution: Solution) -> list[str]:
    """Any caveats; then demand, extreme pressures and where, and what is out of limits."""
    lines = caveats(solution.network, solution.problems)
    if scenario := solution.network.study.scenario:
        lines.append(_("Scenario: {name}.").format(name=scenario))
    return [*lines, *_figures(solution)]


def _customers_line(customers: pd.DataFrame, limits: Limits) -> str:
    counts = Counter(customers["verdict"])
    text = _("Customers: {count} ({low} under {limit:g} m, {dry} unsupplied, {far} out of reach).")
    return text.format(
        count=len(customers),
        low=counts["low"],
        limit=limits.min_pressure_m,
        dry=counts["unsupplied"],
        far=counts["far"],
    )


def _figures(solution: Solution) -> list[str]:
    network, limits, run = solution.network, solution.limits, simulation_of(solution)
    unallocated_ls = solution.unallocated_ls
    nodes, extra = network.nodes, network.table("demands")
    demand = numbers(nodes, "demand_ls", 0)
    if len(extra):
        np.add.at(demand, positions(nodes["id"], extra["node"]), numbers(extra, "demand_ls", 0))
    lines = [_("Total demand: {flow:.2f} L/s.").format(flow=demand.sum())]
    if people := np.nansum(numbers(nodes, "population")):
        lines[0] += " " + _("Population: {count:.0f}.").format(count=people)
    if unallocated_ls:
        lines.append(
            _("Demand that no node could take: {flow:.2f} L/s.").format(flow=unallocated_ls)
        )
    if limits is None or run is None:
        return lines
    delivered = run.supply_ls[:, is_kind(nodes, "junction")].sum(axis=1, dtype=float)
    if network.options.duration_h > 0:
        text = _("Delivered over {hours:g} h: {low:.2f} to {high:.2f} L/s.")
        lines[0] += " " + text.format(
            hours=run.times_s[-1] / 3600, low=delivered.min(), high=delivered.max()
        )
    elif abs(delivered[0] - demand.sum()) >= 0.005:
        lines[0] += " " + _("Delivered in this run: {flow:.2f} L/s.").format(flow=delivered[0])
    lines += _extremes(network)
    lines += _verdicts(network, limits)
    if isinstance(limits, NodeLimits):
        text = _("Junctions judged by a minimum pressure of their own: {count}.")
        lines.append(text.format(count=len(limits.own_m)))
    if (dry := is_one_of(nodes, "verdict", "unsupplied")).any():
        text = _("Unsupplied nodes: {count}, with a demand of {flow:.2f} L/s.")
        lines.append(text.format(count=dry.sum(), flow=demand[dry].sum()))
    if network.customers is not None:
        lines.append(_customers_line(network.customers, limits))
    if run.troubles:
        names = network.links["id"].to_numpy()[sorted({row for _code, row in run.troubles})]
        lines.append(_("Pumps and valves with a warning: {names}.").format(names=listed(names)))
    if run.energy_kwh.any():
        cost = run.cost.sum() + run.peak_kw * network.options.demand_charge
        text = _("Pumping: {energy:.1f} kWh, at most {power:.1f} kW, for a cost of {cost:.2f}.")
        if not cost:
            text = _("Pumping: {energy:.1f} kWh, at most {power:.1f} kW.")
        lines.append(text.format(energy=run.energy_kwh.sum(), power=run.peak_kw, cost=cost))
    return lines


def _extremes(network: Network) -> Iterator[str]:
    junctions, pipes = (network.nodes, "junction"), (network.links, "pipe")
    timed = network.options.duration_h > 0
    for (rows, kind), field, when, pick, text in (
        (
            junctions,
            "press_min" if timed else "press_m",
            "t_min_h",
            np.nanargmin,
            _("Lowest pressure: {value:.2f} m, at node {id}"),
        ),
        (
            junctions,
            "press_max" if timed else "press_m",
            "t_max_h",
            np.nanargmax,
            _("Highest pressure: {value:.2f} m, at node {id}"),
        ),
        (
            pipes,
            "veloc_ms",
            "t_max_h",
            np.nanargmax,
            _("Highest velocity: {value:.2f} m/s, in pipe {id}"),
        ),
    ):
        values = np.where(is_kind(rows, kind), numbers(rows, field), np.nan)
        if np.isfinite(values).any():
            row = pick(values)
            hour = (
                _(", at {hours:g} h").format(hours=round(numbers(rows, when)[row], 2))
                if timed
                else ""
            )
            yield f"{text.format(value=values[row], id=rows['id'].iloc[row])}{hour}."


def _verdicts(network: Network, limits: Limits) -> Iterator[str]:
    for rows, kind, low, high, text in (
        (
            network.nodes,
            "junction",
            limits.min_pressure_m,
            limits.max_pressure_m,
            _(
                "Junctions outside {low:g} to {high:g} m: {out} of {count} ({under} low, {over} "
                "high)."
            ),
        ),
        (
            network.links,
            "pipe",
            limits.min_velocity_ms,
            limits.max_velocity_ms,
            _(
                "Pipes outside {low:g} to {high:g} m/s: {out} of {count} ({under} slow, {over} "
                "fast)."
            ),
        ),
    ):
        under, over = (is_one_of(rows, "verdict", verdict).sum() for verdict in ("low", "high"))
        yield text.format(
            low=low,
            high=high,
            out=under + over,
            count=is_kind(rows, kind).sum(),
            under=under,
            over=over,
        )
