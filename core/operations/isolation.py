"""The shut-off of a burst pipe: the valves to close, and all that loses water."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
from shapely.ops import substring

from ..columns import Array, numbers, positions, texts
from ..hydraulics.results import Limits, with_results
from ..hydraulics.simulation import solve
from ..hydraulics.solution import Solution
from ..i18n import _
from ..io.assemble.sites import nearest_features
from ..network.model import Network, is_kind, link_ends
from ..network.topology import supplied
from ..problems import DataError, Log, aside, refusal
from .baseline import Baseline
from .frontage import Cut, Frontage, note_frontage
from .outage import without_links
from .segments import Segments, share_along

_CLICK_REACH_M = 100.0
"""Our choice: a click within about a block of a pipe is meant for it."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Impact:
    """What a shut-off does to the nodes. Arrays are by node."""

    dry: Array
    """Which lose water."""
    demands_ls: Array
    cut_ls: Array
    """The part of each demand that is without water, at the node or along its pipes."""
    people_cut: int | None
    """None if no node has a population."""
    before_m: Array
    meanwhile_m: Array
    """The pressures of the junctions that keep water; NaN elsewhere."""
    least_m: float
    falls: Array
    """Which had that pressure, and fall under it."""
    lowest: tuple[str, float] | None
    """The junction with the lowest pressure meanwhile, and that pressure."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Shutoff:
    """What a repair takes out of service."""

    network: Network
    """As it was before."""
    pipe: str
    valves: gpd.GeoDataFrame
    outage: gpd.GeoDataFrame
    """The parts of links that lose water."""
    impact: Impact
    customers: gpd.GeoDataFrame | None
    """Those that lose water, if the network knows its customers."""
    sources: list[str]
    """Those whose outlet must be shut, as no valve stands between them and the burst."""
    result: Solution | None
    """The network meanwhile; None if it has no solution."""


def burst_at(
    network: Network, name: str | None, point: gpd.GeoDataFrame | None
) -> tuple[int, float | None]:
    """The row of the burst link and, if a point gives it, how far along the burst is."""
    if (point is None) == (not name):
        raise refusal(
            "option",
            _("The burst is given by a pipe's id or by a point, and not both."),
            _("Give one of them."),
        )
    if point is None:
        row = positions(network.links["id"], [name])[0]
        is_part = (
            network.links["id"].str.fullmatch(rf"{re.escape(str(name))}(\.\d+)+").to_numpy(bool)
        )
        if row < 0 and is_part.any():  # it was cut when the network was built
            row = np.where(is_part, numbers(network.links, "length_m", 0), -1).argmax()
        if row < 0:
            raise refusal("option", _("There is no pipe {id}.").format(id=name), _("Correct it."))
        return int(row), None
    rows, gaps = nearest_features(point, network.links, is_kind(network.links, "pipe"))
    if not gaps[0] <= _CLICK_REACH_M:
        raise refusal(
            "option",
            _("No pipe lies within {reach:g} m of the point.").format(reach=_CLICK_REACH_M),
            _("Correct it."),
        )
    return int(rows[0]), share_along(network, point, rows[0])


def with_stuck(valves: gpd.GeoDataFrame, names: Sequence[str]) -> gpd.GeoDataFrame:
    """The valves, with these marked as stuck too."""
    if unknown := sorted(set(names) - set(valves["id"])):
        raise refusal(
            "option", _("There is no valve {id}.").format(id=", ".join(unknown)), _("Correct it.")
        )
    return valves.assign(stuck=valves["stuck"] | valves["id"].isin(names))


def isolate(
    base: Baseline,
    valves: gpd.GeoDataFrame,
    burst: tuple[int, float | None],
    limits: Limits,
    log: Log,
) -> Shutoff:
    """Shut off the segment of a burst; without a place along the link, that of its longest part."""
    network, ends = base.instant, link_ends(base.instant)
    segments, (link, share) = Segments.of(network, valves), burst
    parts, part = segments.parts, segments.main_parts().index[link]
    if share is not None:
        own = parts[
            (parts["link"] == link) & (parts["end"] >= share) & (parts["end"] > parts["start"])
        ]
        part = own.index[0]
    segment = parts["segment"][part]
    out, inside = segments.links_of(segment), (parts["segment"] == segment).to_numpy()
    wet = _wet(without_links(base.flat, out))
    cut = Frontage(base.flat, segments, base.fed).cut(segment, wet)
    note_frontage(network, log)
    result = _meanwhile(base, out, cut, limits, log)
    holds, of_link = cut.holds, parts["link"].to_numpy()
    is_open = (texts(network.links, "status") != "closed")[of_link]
    lost = (
        ~holds & (base.fed[ends[of_link, 0]] | inside) & (parts["end"] > parts["start"]).to_numpy()
    )
    states = np.select([parts.index == part, inside], ["burst", "isolated"], "downstream").astype(
        object
    )
    valves = segments.valves
    before, after = inside[valves["before"]], inside[valves["after"]]
    is_fed = holds[np.where(before, valves["after"], valves["before"])]
    actions = np.select([valves["stuck"], is_fed], ["stuck", "close"], "spare").astype(object)
    listed = valves.assign(
        pipe=network.links["id"].to_numpy(object)[valves["link"]], action=actions
    )
    listed = listed[np.where(valves["stuck"], before, before != after)][
        ["id", "pipe", "action", "geometry"]
    ]
    touched = np.append(
        ends[of_link[inside & (np.diff(of_link, prepend=-1) > 0)], 0],
        ends[of_link[inside & is_open & (np.diff(of_link, append=len(ends)) > 0)], 1],
    )
    sources = network.nodes.iloc[np.unique(touched[~is_kind(network.nodes, "junction")[touched]])]
    log.each(
        "warning",
        "no-valve",
        sources,
        _("No working valve stands between it and the burst."),
        _("Shut its outlet."),
    )
    if result is not None:
        result = replace(result, problems=tuple(log))
    outage = _outage(network, parts[lost].assign(state=states[lost]))
    return Shutoff(
        network=base.flat,
        pipe=network.links["id"].iloc[link],
        valves=listed.reset_index(drop=True),
        outage=outage,
        impact=_impact(base, base.fed & ~wet, cut, result, limits.min_pressure_m),
        customers=_cut_off(base.flat, cut),
        sources=list(sources["id"]),
        result=result,
    )


def _cut_off(network: Network, cut: Cut) -> gpd.GeoDataFrame | None:
    if network.customers is None or cut.customers is None:
        return None
    lost = network.customers.iloc[cut.customers].drop(columns="press_m", errors="ignore")
    return lost.assign(verdict="unsupplied").reset_index(drop=True)


def _wet(shut: Network) -> Array:
    """Which nodes water still reaches."""
    try:
        return np.asarray(~np.isnan(solve(shut, Log()).head_m[0]))
    except DataError:
        return supplied(shut)


def _meanwhile(base: Baseline, out: Array, cut: Cut, limits: Limits, log: Log) -> Solution | None:
    """The network with these links out, which only the customers who keep water draw on."""
    shut, found = without_links(base.flat, out), aside(log)
    demands = np.where(is_kind(shut.nodes, "junction"), cut.demands_ls, np.nan)
    try:
        run = solve(
            replace(shut, nodes=shut.nodes.assign(demand_ls=demands)), found, hour=base.hour
        )
    except DataError:
        text = _(
            "With the valves closed the calculation does not converge, so there are no pressures."
        )
        log.warn("no-convergence", text)
        return None
    for problem in found:
        if problem.code != "cut-off":  # which is what a shut-off is for
            log.add(problem)
    solved = with_results(replace(without_links(base.instant, out), customers=None), run, limits)
    return Solution(solved, tuple(log), limits=limits, _simulation=run)


def _impact(
    base: Baseline, dry: Array, cut: Cut, result: Solution | None, least_m: float
) -> Impact:
    nodes, before = base.flat.nodes, base.pressures_m
    demands, people = numbers(nodes, "demand_ls", 0).clip(0), numbers(nodes, "population")
    people_cut = float(np.nansum(people * cut.people_lost))
    after, lowest = np.full(len(nodes), np.nan), None
    if result is not None:
        pressures = numbers(result.network.nodes, "press_m")
        after = np.where(is_kind(nodes, "junction"), pressures, np.nan)
    if np.isfinite(after).any():
        lowest = nodes["id"].iloc[np.nanargmin(after)], float(np.nanmin(after))
    return Impact(
        dry=dry,
        demands_ls=demands,
        cut_ls=demands * cut.demand_lost,
        people_cut=round(people_cut) if np.isfinite(people).any() else None,
        before_m=before,
        meanwhile_m=after,
        least_m=least_m,
        falls=(after < least_m) & (before >= least_m),
        lowest=lowest,
    )


def _outage(network: Network, parts: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    links = network.links.iloc[parts["link"]]
    lines = [
        line if line is None or end - start == 1 else substring(line, start, end, normalized=True)
        for line, start, end in zip(links.geometry, parts["start"], parts["end"], strict=True)
    ]
    columns = {
        "id": links["id"].to_numpy(object),
        "length_m": numbers(links, "length_m", 0) * (parts["end"] - parts["start"]).to_numpy(),
        "diam_mm": numbers(links, "diam_mm"),
        "state": parts["state"].to_numpy(object),
    }
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(lines, crs=links.crs))
