"""Sizes a network's pipes: states the problem, has it solved, and has the answer reviewed."""

import os
import time
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd

from ...columns import Array, fresh_ids, numbers, with_columns
from ...demand.length import with_design_flows
from ...demand.loading import at_design_peak
from ...demand.sources import Demand
from ...hydraulics.analysis import prepared
from ...hydraulics.instant import at_hour, choose_hour, flattened
from ...hydraulics.recording import Simulation
from ...hydraulics.results import check_limits, with_results
from ...hydraulics.simulation import solve
from ...hydraulics.solution import Solution
from ...hydraulics.warm import Engines
from ...i18n import _
from ...io.assemble.small_tables import column_name, new_pipes
from ...network.model import Network, is_kind
from ...problems import Log, aside, refusal
from ...progress import Progress, part, silent
from ..review.judge import Review, review, tell
from ..review.loads import Loads, at_lowest, loads_of
from ..review.rest import try_rest
from .attempt import ROUND
from .brief import Brief, check_options, criteria_of, design_limits, load_cases
from .choices import KEEP, PARALLEL, Choices, Ladders
from .problem import Bench, Problem
from .repair import Repair
from .search import Effort, Search
from .verdict import blame_classes, impossible, refuse_heights, warn_of_design

_SEARCH_DONE = 0.8
"""Our choice of the progress at which the search hands over to the review."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Sizing:
    """A reviewed design."""

    result: Solution
    instant: Solution
    """The design at its hour of its own run."""
    pipes: pd.DataFrame
    """A row of the price list for each pipe that is laid, with its id, works, length_m and cost."""
    search: Search
    is_repaired: bool
    """Whether the review called for other pipes than the search had found."""
    review: Review


def _choices(network: Network, prices: pd.DataFrame, brief: Brief, log: Log) -> Choices:
    links = network.links
    is_new = new_pipes(links, brief.existing_field, log)
    is_old = np.zeros(len(links), dtype=bool)
    if brief.reinforce:
        is_old = is_kind(links, "pipe") & np.isfinite(numbers(links, "diam_mm"))
        if brief.existing_field:
            is_old &= ~is_new
    rows = np.flatnonzero(is_new | is_old)
    if not len(rows):
        cure = _("Mark fewer pipes as existing, or let them be reinforced.")
        log.error("nothing-to-size", _("There is no pipe to size."), cure)
        log.raise_errors()
    return Choices(network, rows, is_old[rows], prices, brief.reinforce, log)


def _need_bar(loads: Loads, choices: Choices) -> Array:
    """The pressure that each pipe must bear even with the largest pipes, in which it is lowest."""
    ladders = choices.ladders(np.zeros(len(choices.rows)))
    widest = loads.with_links(choices.links(ladders.at(ladders.top))[0])
    return np.nan_to_num(try_rest(widest, []).borne_bar[choices.rows])


def _laid(
    network: Network, choices: Choices, picks: Array, brief: Brief, log: Log
) -> gpd.GeoDataFrame:
    """The links of the design, with a field that tells the old pipes from those to be laid."""
    if brief.existing_field:
        return choices.links(picks, column_name(network.links, brief.existing_field, log))[0]
    links = choices.links(picks)[0]
    if not choices.is_old.any():
        return links
    (name,), stays = fresh_ids(["existing"], list(links.columns)), np.zeros(len(links), dtype=bool)
    stays[choices.rows[np.isin(choices.works(picks), (KEEP, PARALLEL))]] = True
    text = _("The field {name} says yes for the pipes that stay. Give it to “Bill of quantities”.")
    log.note(text.format(name=name))
    return with_columns(links, **{name: np.where(stays, "yes", np.array(None))})


def _own_instant(designed: Network, hour: float, log: Log) -> Simulation:
    """The design at this hour of its own run. The review gives the hydraulics' warnings."""
    told = aside(log)
    run = solve(at_hour(designed, hour, told).with_options(pressure_driven=False), told)
    for problem in told.of("note"):
        log.add(problem)
    return run


def _searched(
    loads: Loads,
    hour: float,
    choices: Choices,
    ladders: Ladders,
    effort: Effort,
    deadline: float,
    log: Log,
    progress: Progress,
) -> tuple[Array, Search]:
    """The cheapest choices for that hour and its fires, with the tanks at their lowest."""
    flat = flattened(at_hour(at_lowest(loads.network), hour, Log(), part(progress, 0, 0)))
    heads_m = solve(flat, Log()).head_m[0]
    cases, cost = load_cases(loads, flat, ~np.isnan(heads_m), log), ladders.of(choices.cost)
    threads = effort.threads or min(os.cpu_count() or 1, ROUND)
    with Engines(flat, ~np.isnan(heads_m), threads) as engines:
        live = engines.live_links[choices.rows]
        if not live.any():
            text, cure = _("There is no pipe to size."), _("Join the pipes to a source.")
            raise refusal("nothing-to-size", text, cure)
        problem = Problem(
            network=flat,
            live_nodes=engines.live_nodes,
            live_links=engines.live_links,
            free=choices.rows[live],
            top=ladders.top[live],
            diam_mm=ladders.of(choices.diam_mm)[live],
            area_m2=ladders.of(choices.area_m2)[live],
            roughness=ladders.of(choices.roughness)[live],
            cost=cost[live],
            max_velocity_ms=loads.criteria.max_velocity_ms or np.inf,
            cases=cases,
        )
        search = Search(problem, engines, effort, deadline)
        refuse_heights(problem, heads_m, log)
        if (found := search.run(progress)) is None:
            blame_classes(loads.network, choices, ladders, log)
            raise impossible(problem, Bench(problem, engines.warm()), search, log)
    steps = cost.argmin(axis=1)
    steps[live] = found
    return ladders.at(steps), search


def size_pipes(
    network: Network,
    demand: Demand,
    prices: pd.DataFrame,
    brief: Brief,
    effort: Effort,
    log: Log,
    progress: Progress = silent,
) -> Sizing:
    """The cheapest design found. Raises `DataError`, with the nodes at fault, if none works."""
    deadline = time.monotonic() + effort.time_limit_s
    check_options(brief, effort, demand, log)
    limits, choices = design_limits(network, brief, log), _choices(network, prices, brief, log)
    network = replace(network, links=choices.links(choices.placeholders())[0])
    ready = prepared(network, demand, log, part(progress, 0, 0.05))
    network = ready.network
    if brief.has_rule:
        network = with_design_flows(network, demand.total_ls or 0.0, log, brief.route_share)
    network = at_design_peak(network, log)
    check_limits(limits, log)
    log.raise_errors()
    loads = loads_of(network, criteria_of(network, brief, limits, demand, log), log)
    hour = loads.hour if brief.hour is None else choose_hour(network, brief.hour, log, peak=True)
    choices.lay_in(network)
    need_bar = _need_bar(loads, choices)
    searching = part(progress, 0.05, _SEARCH_DONE)
    picks, search = _searched(
        loads, hour, choices, choices.ladders(need_bar), effort, deadline, log, searching
    )
    repair = Repair(loads, choices, need_bar, picks, part(progress, _SEARCH_DONE, 1))
    found = None if search.is_cancelled else repair.run()
    links = _laid(network, choices, repair.picks, brief, log)
    designed = replace(network, links=links)
    if found is None or len(links) > len(network.links):
        found = review(loads_of(designed, loads.criteria, Log()), silent)
    run = _own_instant(designed, hour, log)
    shown = with_results(designed.with_options(duration_h=0.0), run, limits)
    warn_of_design(found, choices, search, repair, log)
    tell(found, log)
    stored = replace(shown, options=network.options)
    return Sizing(
        result=replace(ready, network=stored, problems=tuple(log), limits=limits),
        instant=Solution(shown, limits=limits, _simulation=run),
        pipes=choices.bill(repair.picks),
        search=search,
        is_repaired=bool((repair.picks != picks).any()),
        review=found,
    )
