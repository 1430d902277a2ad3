"""The chapters of a report that tell of an analysed network."""

from collections.abc import Iterable

import numpy as np

from ...columns import numbers
from ...hydraulics.analysis import settings_lines
from ...hydraulics.solution import Solution
from ...i18n import _
from ...network import schema
from ...network.model import Network, is_kind
from ...problems import Problem, digest
from ...questions import ASSUMED, assumptions_in
from ...styles.layers import layers_of
from ..note import Block, Facts, Grid, Note, Text, layer_grid
from ..picture import map_figure
from ..plots import picture
from ..summary import caveats, network_line, summary_of

_NODES = {"id": None, "kind": None, "elev_m": 2, "demand_ls": 3, "head_m": 2, "press_m": 2}
_NODES |= {"press_min": 2, "press_max": 2, "press_need": 2, "quality": 2, "verdict": None}
"""The columns of the table of nodes, with their decimals; likewise for links."""
_LINKS = {"id": None, "from_node": None, "to_node": None, "material": None, "length_m": 1}
_LINKS |= {"diam_mm": 1, "flow_ls": 2, "veloc_ms": 2, "hloss_m": 3, "hloss_mkm": 2, "verdict": None}


def node_grid(network: Network) -> Grid:
    """The nodes with their results."""
    return layer_grid(_("Nodes"), network.nodes, schema.LAYERS["nodes"], _NODES)


def link_grid(network: Network) -> Grid:
    """The links with their results."""
    return layer_grid(_("Links"), network.links, schema.LAYERS["links"], _LINKS)


def network_chapters(
    result: Solution, given: Facts, problems: Iterable[Problem], verdict: str
) -> tuple[list[Note], list[Note]]:
    """The chapters that open a report, and the tables that close it."""
    network, of_nodes = result.network, schema.LAYERS["nodes"]
    nodes, links = network.nodes, network.links
    told = list(problems)
    warnings = digest(one for one in told if one.severity == "warning" and one.code != ASSUMED)
    read = digest(one for one in told if one.severity in ("note", "repair"))
    first = caveats(network, result.problems)
    overview: list[Block] = [
        *(Text(line, "alert") for line in first),
        *map(Text, (network_line(network), *summary_of(result)[len(first) :], verdict)),
        picture(_("Map"), map_figure(layers_of(result).values())),
        *(Text(line, "alert") for line in warnings),
    ]
    stated = list(settings_lines(network.options))
    assumed: list[Block] = [
        *(Text(line, "alert") for line in digest(assumptions_in(told))),
        Text(_("The network is solved with EPANET 2.2.")),
        *map(Text, stated),
        Facts(_("Limits and settings"), given.rows),
        *(Text(line, "aside") for line in read if line not in stated),
    ]
    bad_nodes = nodes[nodes["verdict"] != "ok"]
    bad_links = links[links["verdict"].isin(("low", "high", "unsupplied", "warning"))]
    breaches = [
        layer_grid(
            _("Nodes out of limits"),
            bad_nodes,
            of_nodes,
            {k: _NODES[k] for k in ("id", "elev_m", "press_m", "press_need", "verdict")},
        ),
        layer_grid(
            _("Pipes out of limits"),
            bad_links,
            schema.LAYERS["links"],
            {k: _LINKS[k] for k in ("id", "diam_mm", "flow_ls", "veloc_ms", "verdict")},
        ),
    ]
    advice = _(
        "Below the minimum pressure a building needs a booster; above the maximum, a "
        "pressure-reducing valve."
    )
    lead = []
    if bad_nodes["verdict"].isin(("low", "high")).any():
        lead.append(Text(advice))
    if bad_nodes.empty and bad_links.empty:
        lead.append(
            Text(
                _(
                    "In this run every node and pipe is within the limits. The review tries the "
                    "other load cases."
                )
            )
        )
    draws = is_kind(nodes, "junction") & (
        np.abs(numbers(nodes, "demand_ls", 0)) + np.abs(numbers(nodes, "supply_ls", 0)) > 0
    )
    shares = {
        "id": None,
        "sector": None,
        "area_ha": 2,
        "population": 0,
        "demand_ls": 3,
        "supply_ls": 3,
    }
    demands = [
        layer_grid(
            _("Sources"),
            nodes[~is_kind(nodes, "junction")],
            of_nodes,
            {"id": None, "kind": None, "head_m": 2, "supply_ls": 2},
        ),
        layer_grid(_("Demand by node"), nodes[draws], of_nodes, shares),
    ]
    opening = [
        Note(_("The network"), overview),
        Note(_("Assumptions"), assumed),
        Note(_("Limit violations"), [*lead, *breaches]),
    ]
    return opening, [
        Note(_("Demand"), demands),
        Note(_("Nodes and links"), [node_grid(network), link_grid(network)]),
    ]
