"""Where each customer hangs on the network, and which nodes carry its demand."""

from dataclasses import dataclass

import numpy as np

from ..columns import Array, numbers, positions
from .model import Network, is_kind, link_ends
from .transit import service


def taking_nodes(network: Network) -> Array:
    """The junctions that may carry a customer's demand. Those at a valve serve no ground of their
    own, but the pipe beside them has customers like any other."""
    found, nodes, links = service(network), network.nodes, network.links
    is_device = is_kind(links, "valve") | ((numbers(links, "sides") == 0) & is_kind(links, "pipe"))
    at_valve = np.isin(np.arange(len(nodes)), link_ends(network)[is_device])
    is_made = numbers(nodes, "serves") == 0
    return np.asarray(found.takes | (at_valve & is_made & is_kind(nodes, "junction")))


@dataclass(frozen=True, kw_only=True, eq=False)
class Ties:
    """The customers that are within reach of a pipe."""

    rows: Array
    """Their rows among the network's customers."""
    link: Array
    along: Array
    """From 0 at the pipe's first node to 1 at its second."""
    ends: Array


def ties_of(network: Network) -> Ties | None:
    """None if the network has no customers."""
    if network.customers is None:
        return None
    link = positions(network.links["id"], network.customers["pipe"])
    rows = np.flatnonzero(link >= 0)
    along = numbers(network.customers, "along_pct")[rows] / 100
    return Ties(rows=rows, link=link[rows], along=along, ends=link_ends(network)[link[rows]])


def end_shares(network: Network, ties: Ties) -> Array:
    """For each customer, the shares of its pipe's two nodes. If one takes none, as a source does,
    the other takes all."""
    takes = taking_nodes(network)[ties.ends]
    shares = np.column_stack([1 - ties.along, ties.along])
    return np.where(takes.all(axis=1, keepdims=True), shares, takes.astype(float))
