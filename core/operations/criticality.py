"""The demand that is lost while each pipe, or each valve segment, is out of service."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np

from ..columns import Array, numbers, texts
from ..hydraulics.alarm import warn_of_cases
from ..hydraulics.gauges import Trouble
from ..hydraulics.simulation import solve
from ..hydraulics.warm import Engines, Warm
from ..i18n import _
from ..network.model import Network, is_kind, link_ends
from ..network.topology import controlled, joined_to
from ..problems import DataError, Log, listed
from ..progress import Progress
from .baseline import Baseline
from .frontage import Frontage, note_frontage
from .outage import without_links
from .segments import Segments

_NAMED = 50
"""Our choice: the customers that one cell names. “Isolate a pipe” lists them all."""
_STILL_LS, _SHORT_LS = 1e-6, 1e-4
"""Our choice: a flow, and a shortfall, that are within the engine's own error."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Ranking:
    """The pipes of a network, by the demand that is lost without them."""

    network: Network
    pipes: gpd.GeoDataFrame
    """In the network's order."""
    ranked: gpd.GeoDataFrame
    """The same, the most critical first."""
    outages: gpd.GeoDataFrame
    """Of those, one for each outage, which with valves is a whole segment."""


class _Outages:
    """Answers for one link, or one of the `segments`, at a time: the demand lost, the nodes cut
    off, and the method."""

    def __init__(self, base: Baseline, engines: Engines, segments: Segments | None) -> None:
        flat, self._base, self._segments = base.flat, base, segments
        self._frontage = None if segments is None else Frontage(flat, segments, base.fed)
        self._ends, self._sources = link_ends(flat), ~is_kind(flat.nodes, "junction")
        self._demands = base.demands_ls
        self._customers = np.flatnonzero(engines.live_nodes & (self._demands > 0))
        self._delivered = np.minimum(base.run.supply_ls[0], self._demands).clip(0)
        self._live, self._live_nodes = engines.live_links, engines.live_nodes
        self._switchable = (
            is_kind(flat.links, "pipe") & (texts(flat.links, "status") != "cv") & ~controlled(flat)
        )
        self._shut = self._switchable & (texts(flat.links, "status") == "closed")
        self._joined = joined_to(self._sources, self._ends[self._live & ~self._shut]) & base.fed
        self._has_wells = (self._demands < 0).any()
        self._is_full = (self._demands - self._delivered)[self._customers].sum() < _SHORT_LS
        self._leaks = numbers(flat.nodes, "emitter", 0).any()
        self.troubles: dict[tuple[int, ...], Sequence[Trouble]] = {}
        """By the links that are out, the pumps and valves that then fail."""
        self.cut_off: dict[int, tuple[int, str]] = {}
        """By case, how many customers lose water, and the first of them."""
        self._names = np.empty(0) if flat.customers is None else texts(flat.customers, "id")

    def __call__(self, warm: Warm, case: int) -> tuple[float, int, str]:
        links = np.array([case]) if self._segments is None else self._segments.links_of(case)
        links = links[self._live[links] & ~self._shut[links]]
        usable = self._live & ~self._shut
        usable[links] = False
        joined = joined_to(self._sources, self._ends[usable])
        cut = self._joined & ~joined
        lost, demands = cut, np.where(cut, 0, self._demands)
        if self._frontage is not None:
            along = self._frontage.cut(case, self._base.fed & ~cut)
            lost, demands = along.demand_lost, np.where(self._base.fed, along.demands_ls, 0)
            if along.customers is not None:
                self.cut_off[case] = (
                    len(along.customers),
                    listed(self._names[along.customers], _NAMED),
                )
        # What hangs from a single node takes only its own demand with it: that leaves the others
        # more pressure, which they cannot use if they all had their fill.
        held = np.unique(self._ends[links][joined[self._ends[links]]])
        is_still = (np.abs(self._base.run.flow_ls[0, links]) < _STILL_LS).all()
        is_still &= (demands == self._demands)[~cut].all()
        if is_still or (len(held) <= 1 and self._is_full and not self._has_wells):
            return (self._delivered * lost).sum(), cut.sum(), "graph"
        supplies, customers = None, np.flatnonzero(self._live_nodes & (demands > 0))
        if self._switchable[links].all() and not (self._leaks and cut.any()):
            supplies = self._on_the_warm(warm, links, demands, customers)
        if supplies is None:
            shut = without_links(self._base.flat, links)
            asked = np.where(self._base.fed, demands, numbers(shut.nodes, "demand_ls"))
            nodes = shut.nodes.assign(demand_ls=np.where(self._sources, np.nan, asked))
            try:
                run = solve(replace(shut, nodes=nodes), Log())
            except DataError:
                return np.nan, cut.sum(), "unsolved"
            supplies, self.troubles[tuple(links)] = run.supply_ls[0, customers], run.troubles
        delivered = np.minimum(supplies, demands[customers]).clip(0)
        return self._delivered[self._customers].sum() - delivered.sum(), cut.sum(), "engine"

    def _on_the_warm(
        self, warm: Warm, links: Array, demands: Array, customers: Array
    ) -> Array | None:
        changed = np.flatnonzero(demands != self._demands)
        for link in links:
            warm.set_open(link, False)
        for node in changed:
            warm.set_demand(node, demands[node])
        supplies = None
        if warm.solve():
            supplies = warm.supplies_ls(customers)
            self.troubles[tuple(links)] = warm.troubles()
        for link in links:
            warm.set_open(link, True)
        for node in changed:
            warm.set_demand(node, self._demands[node])
        return supplies


def rank_pipes(
    base: Baseline,
    valves: gpd.GeoDataFrame | None,
    threads: int | None,
    log: Log,
    progress: Progress,
) -> Ranking:
    """A row per pipe. With valves, each has the loss of the segment that holds most of it."""
    links, pipes = base.flat.links, np.flatnonzero(is_kind(base.flat.links, "pipe"))
    cases, which, columns = pipes, np.arange(len(pipes)), {}
    segments = None
    if valves is not None:
        segments = Segments.of(base.flat, valves)
        cases, which = np.unique(
            segments.main_parts()["segment"].to_numpy()[pipes], return_inverse=True
        )
        note_frontage(base.flat, log)
        columns = {"segment": (which + 1).astype(str).astype(object)}
    elif base.flat.customers is not None:
        segments = Segments.by_link(base.flat)
        note_frontage(base.flat, log)
    total = (
        np.minimum(base.run.supply_ls[0], numbers(base.flat.nodes, "demand_ls", 0)).clip(0).sum()
    )
    if not total:
        text = _("No node gets any water, so there is none to lose.")
        log.error("no-demand", text, _("Fill in the demands, or give zones or a total demand."))
    log.raise_errors()
    with base.engines(threads) as engines:
        outages = _Outages(base, engines, segments)
        lost, cut, methods = map(
            np.array, zip(*engines.map(outages, cases.tolist(), progress), strict=True)
        )
    ids = texts(links, "id")
    troubles = (
        ("+".join(ids[list(out)]), found) for out, found in sorted(outages.troubles.items())
    )
    warn_of_cases(base.flat, troubles, _(" during an outage of {names}"), log, base.run.troubles)
    lost = np.where(np.abs(lost) < _SHORT_LS, 0, lost)
    if (lost < 0).any():
        log.note(_("A negative loss means that more water is delivered with the pipe out."))
    ranks = np.searchsorted(np.sort(-lost.round(6)), -lost.round(6)) + 1.0
    rows = links.iloc[pipes]
    text = _("The calculation did not converge with it out, so it has no figure.")
    log.each(
        "warning",
        "no-convergence",
        rows[np.isnan(lost[which])],
        text,
        _("Check the valves, pumps and controls."),
    )
    found = {
        "id": rows["id"].to_numpy(object),
        "diam_mm": numbers(rows, "diam_mm"),
        **columns,
        "rank": np.where(np.isnan(lost), np.nan, ranks)[which],
        "lost_ls": lost[which],
        "lost_pct": 100 * lost[which] / total,
        "cut_nodes": cut[which],
        "method": methods.astype(object)[which],
    }
    if outages.cut_off:
        counts, names = zip(*(outages.cut_off[case] for case in cases.tolist()), strict=True)
        found["customers"] = np.array(counts, dtype=float)[which]
        found["cut_off"] = np.array(names, dtype=object)[which]
    table = gpd.GeoDataFrame(found, geometry=rows.geometry.to_numpy(), crs=links.crs)
    ranked = table.sort_values("rank", kind="stable")
    distinct = ranked if valves is None else ranked.drop_duplicates("segment")
    return Ranking(network=base.flat, pipes=table, ranked=ranked, outages=distinct)
