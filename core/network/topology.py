"""Graph questions: what hangs together, and where water can go."""

import numpy as np
from scipy.sparse import coo_matrix, csgraph, csr_matrix

from ..columns import Array, is_one_of, numbers
from .model import Network, is_kind, link_ends


def graph(count: int, edges: Array, weights: Array | None = None) -> csr_matrix:
    """The sparse graph of `count` nodes and (start, end) edges."""
    weights = np.ones(len(edges)) if weights is None else weights
    return coo_matrix((weights, (edges[:, 0], edges[:, 1])), shape=(count, count)).tocsr()


def pieces(count: int, edges: Array) -> Array:
    """The number of the connected piece that each node is in."""
    edges = edges[(edges >= 0).all(axis=1)]
    return np.asarray(csgraph.connected_components(graph(count, edges), directed=False)[1])


def degrees(count: int, edges: Array) -> Array:
    """How many link ends each node holds."""
    return np.bincount(edges[edges >= 0], minlength=count)


def joined_to(seeds: Array, edges: Array) -> Array:
    """Which nodes share a piece with a seed."""
    piece = pieces(len(seeds), edges)
    return np.isin(piece, piece[seeds])


def downstream(seeds: Array, arcs: Array) -> Array:
    """Which nodes these one-way arcs lead to from the seeds."""
    root = len(seeds)
    feeds = np.column_stack([np.full(seeds.sum(), root), np.flatnonzero(seeds)])
    order = csgraph.breadth_first_order(
        graph(root + 1, np.vstack([arcs, feeds])), root, return_predecessors=False
    )
    reached = np.zeros(root + 1, dtype=bool)
    reached[order] = True
    return reached[:root]


def controlled(network: Network) -> Array:
    """Which links a control, a rule or a pattern may open or close."""
    rules = network.table("rules")
    named = {*network.table("controls")["link"], *rules["id"][rules["object"] == "link"]}
    follows = is_one_of(network.links, "pattern", *set(network.table("patterns")["id"]))
    return follows | is_one_of(network.links, "id", *named)


def passable(network: Network, ends: Array) -> Array:
    """Which links are open, or may be opened."""
    whole = (ends >= 0).all(axis=1)
    return whole & (~is_one_of(network.links, "status", "closed") | controlled(network))


def demand_sign(network: Network, sign: int) -> Array:
    """Which nodes have a demand of this sign."""
    nodes, extra = network.nodes, network.table("demands")
    listed = nodes["id"].isin(extra["node"][sign * numbers(extra, "demand_ls", 0) > 0])
    return np.asarray(listed) | (sign * numbers(nodes, "demand_ls", 0) > 0)


def drawing_nodes(network: Network) -> Array:
    """Which nodes have a demand, of either sign."""
    return np.asarray(demand_sign(network, 1) | demand_sign(network, -1))


def supplied(network: Network, ends: Array | None = None, *, held: bool = True) -> Array:
    """Which nodes water can ever reach from a source, given closed and one-way links; with `held`,
    also those that a one-way valve keeps full."""
    nodes, links = network.nodes, network.links
    ends = link_ends(network) if ends is None else ends
    is_open = passable(network, ends)
    regulating = is_one_of(links, "valve_type", "prv", "psv") & ~is_one_of(links, "status", "open")
    one_way = is_one_of(links, "status", "cv") | is_kind(links, "pump")
    one_way |= regulating & ~controlled(network)
    arcs = np.vstack([ends[is_open], ends[is_open & ~one_way][:, ::-1]])
    fed = downstream(~is_kind(nodes, "junction"), arcs)
    if fed.all() or not held:
        return fed
    # An inflow has a pressure only where it drains to a part that a fixed level holds.
    wells = demand_sign(network, -1) & downstream(fed, arcs[:, ::-1])
    fed = downstream(fed | wells, arcs)
    # Behind a one-way valve, a part that asks for nothing stays full, and EPANET gives it a head.
    piece = pieces(len(nodes), ends[is_open & ~fed[ends].any(axis=1)])
    asks = demand_sign(network, 1) | (numbers(nodes, "emitter", 0) > 0)
    behind = ends[is_open & one_way & ~is_kind(links, "pump") & fed[ends[:, 1]], 0]
    return fed | (np.isin(piece, piece[behind]) & ~np.isin(piece, piece[asks]))


def serving_nodes(network: Network) -> Array:
    """Junctions serve customers unless marked otherwise, or no pipe touches them."""
    nodes = network.nodes
    on_a_pipe = (degrees(len(nodes), link_ends(network)) > 0) | (not len(network.links))
    serves = numbers(nodes, "serves")
    return is_kind(nodes, "junction") & np.where(np.isnan(serves), on_a_pipe, serves > 0)


def branches(network: Network, ends: Array) -> tuple[Array, Array, Array]:
    """The links that lead only to dead ends, with their upper and their lower nodes."""
    count, rows = len(network.nodes), np.flatnonzero(passable(network, ends))
    links, upper, lower = outwards(count, ends, rows, ~is_kind(network.nodes, "junction"))
    in_loop = np.zeros(count, dtype=bool)
    in_loop[ends[np.setdiff1d(rows, links)]] = True
    for above, below in zip(upper[::-1], lower[::-1], strict=True):
        in_loop[above] |= in_loop[below]
    return links[~in_loop[lower]], upper[~in_loop[lower]], lower[~in_loop[lower]]


def outwards(count: int, ends: Array, rows: Array, sources: Array) -> tuple[Array, Array, Array]:
    """A tree of the links at `rows`, from the `sources` down: links, upper nodes, lower nodes."""
    feeds = np.column_stack([np.flatnonzero(sources), np.full(sources.sum(), count)])
    order, above = csgraph.breadth_first_order(
        graph(count + 1, np.vstack([ends[rows], feeds])), count, directed=False
    )
    link_to = np.full(count + 1, -1)
    for start, end in (ends[rows].T, ends[rows].T[::-1]):
        link_to[end[above[end] == start]] = rows[above[end] == start]
    lower = order[link_to[order] >= 0]
    return link_to[lower], above[lower], lower
