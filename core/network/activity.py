"""Nodes and links whose `active` is 0 are in no run, and stay in what is written."""

from dataclasses import replace

import geopandas as gpd
import numpy as np

from ..columns import numbers, stacked, with_columns
from ..i18n import _
from ..problems import Log, listed
from .mentions import frames, mentions, with_frames
from .model import Network, arranged, is_kind, link_ends
from .topology import degrees, drawing_nodes


def without_inactive(network: Network, log: Log) -> Network:
    """The network with its inactive features set aside. So are the links at an inactive node, and
    the junctions that only inactive links touch, unless they have a demand."""
    nodes, links = network.nodes, network.links
    off_nodes, off_links = (numbers(rows, "active", 1) == 0 for rows in (nodes, links))
    if not off_nodes.any() and not off_links.any():
        return network
    ends = link_ends(network)
    off_links |= np.append(off_nodes, False)[ends].any(axis=1)
    is_left = (degrees(len(nodes), ends[~off_links]) == 0) & (degrees(len(nodes), ends) > 0)
    off_nodes |= is_left & is_kind(nodes, "junction") & ~drawing_nodes(network)
    names = [*links["id"][off_links], *nodes["id"][numbers(nodes, "active", 1) == 0]]
    text = _("Planned or inactive, and so left out: {count} ({names}).")
    log.note(text.format(count=len(names), names=listed(names, 3)))
    aside = {"nodes": nodes[off_nodes], "links": with_columns(links[off_links], active=0.0)}
    earlier = network.inactive
    return replace(
        network,
        nodes=nodes[~off_nodes].reset_index(drop=True),
        links=links[~off_links].reset_index(drop=True),
        inactive={
            name: stacked([earlier[name], rows] if earlier else [rows])
            for name, rows in aside.items()
        },
    )


def without_their_rows(network: Network) -> Network:
    """The network without the demands, controls and rules that name an inactive feature."""
    if not network.inactive:
        return network
    changed, idle_rules = dict(frames(network)), set()
    for target, rows in network.inactive.items():
        for name, field, named in mentions(network, target, network.tables):
            is_idle = np.isin(named, rows["id"].to_numpy(object))
            table = network.tables[name]
            if name == "rules":
                idle_rules |= set(table["rule"][is_idle])
            elif field != "id":
                changed[name] = changed[name].drop(table.index[is_idle], errors="ignore")
    if idle_rules:
        changed["rules"] = changed["rules"][~changed["rules"]["rule"].isin(idle_rules)]
    return with_frames(network, {k: v.reset_index(drop=True) for k, v in changed.items()})


def whole_layer(network: Network, name: str) -> gpd.GeoDataFrame:
    """The "nodes" or the "links" as they are written: the inactive ones come last."""
    rows, aside = getattr(network, name), network.inactive.get(name)
    if aside is None or not len(aside):
        return rows
    if "verdict" in rows:
        aside = with_columns(aside, verdict="inactive")
    whole = stacked([rows, aside])
    return arranged(with_columns(whole, active=numbers(whole, "active", 1)), name)
