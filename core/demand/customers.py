"""Customers go to the nearest distribution pipe, and their demand to its two nodes.

At a distance s along a pipe of length L, the first node takes 1 − s/L and the second s/L.
"""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..advice import with_flag
from ..columns import Array, numbers, texts
from ..geometry import Plane, distances, line_ends, point_xy
from ..i18n import _
from ..network.model import Network, arranged, is_kind, link_ends, true_shapes
from ..network.ties import end_shares, taking_nodes, ties_of
from ..problems import Log, listed
from ..questions import Doubt, Replies, as_number, settle
from ..units import HOURS_PER_DAY, SECONDS_PER_HOUR
from .by_pattern import loads

USUAL_REACH_M = 100.0
"""Seguia's choice: the longest service line."""
_HOUSEHOLD = 5
"""Seguia's choice: the people that are proposed for each customer."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Draws:
    """What each customer asks for."""

    flows_ls: Array
    people: Array
    is_average: Array
    """Whether it is a day's average use, with neither peak nor losses."""


def _guessed_ls(
    rows: gpd.GeoDataFrame, flows: Array, lacking: Array, weights: Array, replies: Replies, log: Log
) -> Array:
    """A demand for the customers that have none, among others that have."""
    doubt = Doubt(
        code="missing-value",
        text=_("It has neither a volume nor a head count, though others have."),
        rows=rows[lacking],
        role="customers",
        field="demand_ls",
        proposed="average",
        proposal=_("the average of its category"),
        number="L/s",
    )
    answer = settle(doubt, replies, log)
    if answer != "average":
        return np.full(len(rows), as_number(answer))
    each = pd.Series(flows / np.where(weights > 0, weights, np.nan))
    of_category = each.groupby(texts(rows, "category")).transform("mean").fillna(each.mean())
    return np.asarray(weights * of_category.fillna(0))


def _household(rows: gpd.GeoDataFrame, replies: Replies, log: Log) -> float:
    doubt = Doubt(
        code="no-demand",
        text=_("No column gives a volume or a head count, and there is no total demand."),
        rows=rows,
        role="customers",
        field="population",
        proposed=str(_HOUSEHOLD),
        proposal=_("{count} people each").format(count=_HOUSEHOLD),
        number=_("people"),
        cure=with_flag(_("Or give the total demand."), "--total-demand"),
        is_whole=True,
    )
    return max(as_number(settle(doubt, replies, log)), 0)


def draws_of(
    rows: gpd.GeoDataFrame, allowance_lpd: float, total_ls: float | None, replies: Replies, log: Log
) -> Draws:
    """By volume, else by head count, else by category. Under a total they are only proportions."""
    per_person_ls = allowance_lpd / (HOURS_PER_DAY * SECONDS_PER_HOUR)
    flows, people = numbers(rows, "demand_ls"), numbers(rows, "population")
    weights = numbers(rows, "weight", 1) * numbers(rows, "properties", 1)
    is_average = np.isnan(flows) | (numbers(rows, "is_average", 0) > 0)
    if (np.isnan(flows) & ~np.isnan(people)).any() and total_ls is None:
        text = _(
            "Demand from population, at a per-capita demand of {allowance:g} L per person and day."
        )
        log.note(text.format(allowance=allowance_lpd))
    flows = np.where(np.isnan(flows), people * per_person_ls, flows)
    fixed = np.where(
        np.isnan(flows), numbers(rows, "category_ls") * numbers(rows, "properties", 1), np.nan
    )
    is_open = np.isnan(flows) & np.isnan(fixed)
    if is_open.any() and not np.isnan(flows).all():
        flows = np.where(is_open, _guessed_ls(rows, flows, is_open, weights, replies, log), flows)
    elif is_open.any() and total_ls is not None:
        flows = weights * max(total_ls - np.nansum(fixed), 0) / max(weights[is_open].sum(), 1e-9)
        _tell_equal_shares(rows[is_open], log)
    elif is_open.any():
        people = np.where(is_open, weights * _household(rows[is_open], replies, log), people)
        flows = people * per_person_ls
    flows = np.where(np.isnan(fixed), flows, fixed)
    return Draws(flows_ls=flows, people=people, is_average=is_average & (total_ls is None))


def _tell_equal_shares(rows: gpd.GeoDataFrame, log: Log) -> None:
    unweighed = pd.Series(texts(rows, "category")[np.isnan(numbers(rows, "weight"))])
    names = list(unweighed[unweighed != ""].value_counts().index)
    if len(names) < 2:
        log.note(_("The total demand is shared equally among the customers."))
        return
    text = _("Every customer takes the same share, whatever its category: {names}.")
    cure = _("To weigh one, give it a number of ordinary customers as its meaning.")
    log.warn(
        "equal-shares",
        text.format(names=listed(names, 3)),
        with_flag(cure, f'--value "customers.category:{names[1]}=3"'),
        log.origins["customers"].layer,
    )


def _distribution_pipes(network: Network) -> tuple[Array, Array]:
    """The pipes that customers hang on, and the service lines, which take those beyond reach."""
    links = network.links
    takes = np.append(taking_nodes(network), False)[link_ends(network)].any(axis=1)
    roles, sides = texts(links, "pipe_role"), numbers(links, "sides")
    serves = is_kind(links, "pipe") & takes & (texts(links, "status") != "closed") & (sides != 0)
    is_main = (roles == "transmission") & ~(sides > 0)
    if (serves & ~is_main).any():
        serves &= ~is_main
    return serves & (roles != "service"), serves & (roles == "service")


def _nearest(points: Array, lines: Array, reach_m: float | None) -> tuple[Array, Array]:
    found, gaps = np.full(len(points), -1), np.full(len(points), np.nan)
    if len(points):
        (asked, hits), apart = shapely.STRtree(lines).query_nearest(
            points, max_distance=reach_m, return_distance=True, all_matches=False
        )
        found[asked], gaps[asked] = hits, apart
    return found, gaps


def tie(network: Network, rows: gpd.GeoDataFrame, reach_m: float) -> gpd.GeoDataFrame:
    """The customers with their `pipe`, their place along it and their distance to it. One that is
    out of reach has only the distance."""
    links = network.links
    plane = Plane(links.crs, links.geometry)
    lines, points = plane.shapes(true_shapes(links)), plane.shapes(rows.geometry)
    mains, services = (
        np.where(some, lines, np.array(None)) for some in _distribution_pipes(network)
    )
    with np.errstate(invalid="ignore"):  # at a repeated vertex GEOS warns, and is right anyway
        link, gap = _nearest(points, mains, reach_m)
        if (far := link < 0).any():
            link[far], gap[far] = _nearest(points[far], services, reach_m)
        if (far := link < 0).any():
            gap[far] = _nearest(points[far], np.append(mains, services), None)[1]
        share = np.full(len(rows), np.nan)
        share[~far] = shapely.line_locate_point(lines[link[~far]], points[~far], normalized=True)
    nodes_xy = plane.xy(point_xy(network.nodes.geometry.to_numpy()))[link_ends(network)]
    drawn = line_ends(lines)[..., :2]
    is_backwards = distances(drawn[:, ::-1], nodes_xy).sum(1) < distances(drawn, nodes_xy).sum(1)
    share = np.where(far, np.nan, np.nan_to_num(np.where(is_backwards[link], 1 - share, share)))
    return rows.assign(
        pipe=np.where(far, np.array(None), texts(links, "id")[link]),
        along_pct=100 * share,
        gap_m=gap,
    )


def as_layer(tied: gpd.GeoDataFrame, flows_ls: Array, people: Array) -> gpd.GeoDataFrame:
    """The customers as a network keeps them."""
    kept = [
        name
        for name in ("id", "pipe", "along_pct", "gap_m", "category", "pattern", "elev_m")
        if name in tied
    ]
    rows = tied[[*kept, "geometry"]].assign(demand_ls=flows_ls)
    rows["verdict"] = np.where(rows["pipe"].isna(), "far", np.array(None))
    return arranged(rows if np.isnan(people).all() else rows.assign(population=people), "customers")


def at_nodes(network: Network, is_average: Array) -> pd.DataFrame:
    """The `loads` of a network's customers, with their `population`, and as `people` the part of
    their demand that is a day's average use."""
    customers, ties = network.customers, ties_of(network)
    if customers is None or ties is None:
        raise ValueError("the network has no customers")
    shares, flows = end_shares(network, ties).ravel(), numbers(customers, "demand_ls")

    def at_ends(amounts: Array) -> Array:
        return np.asarray(amounts[ties.rows].repeat(2) * shares)

    return loads(
        ties.ends.ravel(),
        at_ends(flows),
        texts(customers, "pattern")[ties.rows].repeat(2),
        people=at_ends(np.where(is_average, flows, 0)),
        population=at_ends(numbers(customers, "population", 0)),
    )


def report_far(tied: gpd.GeoDataFrame, reach_m: float, log: Log) -> None:
    """List the customers that no pipe is near enough to."""
    far = tied[tied["pipe"].isna()]
    cure = _("Draw their pipe, or raise the reach.")
    if len(far) == len(tied):
        text = _("No customer lies within {reach:g} m of a distribution pipe.").format(
            reach=reach_m
        )
        log.error(
            "far",
            text,
            _("Check the layer's CRS, or raise the reach."),
            log.origins["customers"].layer,
        )
    elif len(far):
        text = _(
            "Customers over {reach:g} m from any distribution pipe, who get nothing: {count} "
            "({names})."
        )
        said = text.format(reach=reach_m, count=len(far), names=listed(list(far["id"]), 5))
        log.warn(
            "out-of-reach",
            said,
            with_flag(cure, "--customer-reach"),
            log.origins["customers"].layer,
        )
