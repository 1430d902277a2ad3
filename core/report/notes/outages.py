"""The findings of isolate_pipe and rank_critical_pipes."""

from ...i18n import _
from ...network import schema
from ...network.tool_schema import TOOL_LAYERS
from ...operations.criticality import Ranking
from ...operations.isolation import Shutoff
from ...problems import listed
from ...styles.layers import Layer, usual_length_m
from ...styles.themes import GREY, INK, ORANGE, PURPLE, VERMILION, Band, Theme, span_label
from ..findings import Findings
from ..note import Block, grid, layer_grid
from .maps import map_over

_ACTIONS = {
    "close": (VERMILION, "diamond", 6.5),
    "spare": (GREY, "diamond", 4.5),
    "stuck": (INK, "cross", 5.0),
}
"""The colour, shape and size in mm of a valve, by what is done with it."""
_STATES = {
    "burst": (VERMILION, "alert"),
    "isolated": (PURPLE, "alert"),
    "downstream": (ORANGE, "alert"),
}
"""The colour and line of a pipe, by why it has no water."""
_LOSSES = (
    (0.1, 1, "#5bbfb2", "solid"),
    (1, 5, ORANGE, "solid"),
    (5, 20, VERMILION, "solid"),
    (20, 100, PURPLE, "alert"),
)
"""Our choice of classes for the demand lost, in %. The last one includes its upper end."""


def shutoff_findings(shutoff: Shutoff) -> Findings:
    """The valves, the losses, and the pressures meanwhile."""
    network, valves, impact = shutoff.network, shutoff.valves, shutoff.impact
    usual = usual_length_m(network)
    marks = tuple(
        Band(_(schema.WORDS[name]), colour, (("action", "=", name),), symbol=shape, size_mm=size)
        for name, (colour, shape, size) in _ACTIONS.items()
    )
    lines = tuple(
        Band(_(schema.WORDS[name]), colour, (("state", "=", name),), look)
        for name, (colour, look) in _STATES.items()
    )
    layers = {
        "shutoffs": Layer(
            "shutoffs",
            valves,
            Theme(_("Isolation valves"), "Point", marks, (("", "id", None, ""),)),
            100 * usual,
        ),
        "outage": Layer(
            "outage", shutoff.outage, Theme(_("Without water"), "LineString", lines), usual
        ),
    }
    closing = [*valves["id"][valves["action"] == "close"], *shutoff.sources]
    figures = {
        "VALVE_COUNT": (valves["action"] == "close").sum(),
        "NODES_CUT": impact.dry.sum(),
        "DEMAND_CUT": impact.cut_ls.sum(),
        "PEOPLE_CUT": impact.people_cut,
    }
    summary = [
        _("To isolate {pipe}, close: {valves}.").format(
            pipe=shutoff.pipe, valves=", ".join(closing) or "-"
        ),
        _("Without water: {nodes} nodes, {length:,.0f} m of pipe, {flow:.2f} L/s.").format(
            nodes=impact.dry.sum(),
            length=shutoff.outage["length_m"].sum(),
            flow=impact.cut_ls.sum(),
        ),
    ]
    if impact.people_cut is not None:
        summary[-1] += " " + _("Population: {count:.0f}.").format(count=impact.people_cut)
    tables = []
    if (cut_off := shutoff.customers) is not None:
        figures["CUSTOMERS_CUT"] = len(cut_off)
        text = _("Customers cut off: {count} ({names}).")
        summary.append(text.format(count=len(cut_off), names=listed(list(cut_off["id"])) or "-"))
        dry = Band(_("Without water"), VERMILION, (), "square", 1.6)
        layers["customers"] = Layer(
            "customers", cut_off, Theme(_("Customers cut off"), "Point", (dry,)), usual / 4
        )
        shown = {"id": None, "pipe": None, "category": None, "population": 0, "demand_ls": 3}
        tables.append(layer_grid(_("Customers cut off"), cut_off, schema.CUSTOMERS, shown))
    if impact.lowest is not None:
        node, figures["LOWEST_PRESSURE"] = impact.lowest
        text = _(
            "Elsewhere the lowest pressure is {value:.2f} m, at node {id}. Nodes that fall under "
            "{limit:g} m: {count}."
        )
        summary.append(
            text.format(
                value=figures["LOWEST_PRESSURE"],
                id=node,
                limit=impact.least_m,
                count=impact.falls.sum(),
            )
        )

    def blocks() -> list[Block]:
        hit = impact.dry | impact.falls | (impact.cut_ls > 0)
        return [
            *map_over(network, *layers.values()),
            layer_grid(
                _("Isolation valves"),
                valves,
                TOOL_LAYERS["shutoffs"],
                dict.fromkeys(("id", "pipe", "action")),
            ),
            grid(
                _("Nodes that lose demand, or have too little pressure"),
                (_("Node"), None, network.nodes["id"][hit]),
                (_("Demand (L/s)"), 2, impact.demands_ls[hit]),
                (_("Demand lost (L/s)"), 2, impact.cut_ls[hit]),
                (_("Pressure before (m)"), 1, impact.before_m[hit]),
                (_("Pressure during the outage (m)"), 1, impact.meanwhile_m[hit]),
            ),
            *tables,
        ]

    return Findings(summary, figures, blocks, layers, result=shutoff.result)


def criticality_findings(ranking: Ranking) -> Findings:
    """The pipes, the most critical first."""
    field = "lost_pct"
    bands = (
        Band(
            _("Under {value:g} {unit}").format(value=0.1, unit="%"),
            "#b8c2cb",
            ((field, "<", 0.1),),
            "solid",
        ),
        *(
            Band(
                span_label(low, high, "%"),
                colour,
                ((field, ">=", low), (field, "<", 101 if high == 100 else high)),
                look,
            )
            for low, high, colour, look in _LOSSES
        ),
        Band(_("Did not converge"), INK, (("method", "=", "unsolved"),), "dot"),
    )
    theme = Theme(
        _("Demand lost when out"),
        "LineString",
        bands,
        (("", "id", None, ""), ("  ", "lost_ls", 2, f" {_('L/s')}")),
    )
    network, rows, cases = ranking.network, ranking.ranked, ranking.outages
    layer = Layer("criticality", ranking.pipes, theme, usual_length_m(network))
    figures = {
        "GREATEST_LOSS": rows["lost_ls"].max(),
        "CRITICAL": (cases["lost_ls"] > 0).sum(),
        "UNSOLVED": (cases["method"] == "unsolved").sum(),
    }
    text = (
        _("The segment of {id}: {flow:.2f} L/s, {share:.1f} % of the demand.")
        if "segment" in rows
        else _("Pipe {id}: {flow:.2f} L/s, {share:.1f} % of the demand.")
    )
    summary = [
        text.format(id=one.id, flow=one.lost_ls, share=one.lost_pct)
        for one in cases[cases["lost_ls"] > 0][:5].itertuples()
    ]
    text = _(
        "Demand is pressure-driven, with all of it delivered from {high:.3g} m. Of {count} "
        "outages, the layout settles {graph}."
    )
    summary.append(
        text.format(
            high=network.options.full_supply_m,
            count=len(cases),
            graph=(cases["method"] == "graph").sum(),
        )
    )

    def blocks() -> list[Block]:
        decimals = {
            "rank": 0,
            "id": None,
            "segment": None,
            "diam_mm": 0,
            "lost_ls": 2,
            "lost_pct": 1,
            "cut_nodes": 0,
            "customers": 0,
            "method": None,
        }
        return [
            *map_over(network, layer),
            layer_grid(
                _("Critical pipes"),
                rows[rows["lost_ls"] != 0],
                TOOL_LAYERS["criticality"],
                decimals,
            ),
        ]

    return Findings(summary, figures, blocks, {"criticality": layer})
