"""What must hold before a network goes to the engine."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..advice import with_flag
from ..columns import Array, is_one_of, numbers, texts
from ..i18n import _
from ..problems import Log
from ..questions import Doubt, ask
from . import schema
from .gaps import are_rings, knows_ground, link_gaps, loop_gaps, node_gaps, source_doubt
from .model import Network, is_kind, link_ends
from .options import check_options
from .table_checks import check_tables
from .topology import degrees, joined_to, passable

_LARGEST = 1e9
"""Seguia's choice: beyond any real value in any field, so it is a mistake or a placeholder."""


def check_ids(network: Network, log: Log) -> None:
    """Report the ids that two nodes, or two links, share."""
    for rows in (network.nodes, network.links):
        if len(set(rows["id"].tolist())) == len(rows):
            continue
        repeats = rows[rows["id"].duplicated()]
        firsts = rows.drop_duplicates("id").set_index("id")["kind"][repeats["id"]]
        log.each(
            "error",
            "duplicate-id",
            repeats,
            _("Another feature, in {layer}, has the same id."),
            _("Give each its own."),
            field="id",
            layer=[log.origins[kind].layer if kind in log.origins else kind for kind in firsts],
        )


def check_solvable(
    network: Network, log: Log, *, everywhere: bool = False, needs_shapes: bool = True
) -> Array:
    """Report all that stops a simulation. Returns the links' ends, which take long to find.

    Values are needed only where water can go, unless `everywhere` is set. Without
    `needs_shapes`, a run over time may have tanks that cannot be filled or emptied.
    """
    nodes, links, ends = network.nodes, network.links, link_ends(network)
    check_options(network.options, log)
    check_ids(network, log)
    for rows, fields in ((nodes, schema.NODES), (links, schema.LINKS)):
        _check_values(rows, fields, log)
    _check_ends(network, ends, log)
    _check_sources(network, ends, log)
    check_tables(network, log)
    _check_types(network, log)
    over_time = needs_shapes and network.options.duration_h > 0
    _check_needed(network, ends, log, everywhere=everywhere, over_time=over_time)
    return ends


def _check_needed(
    network: Network, ends: Array, log: Log, *, everywhere: bool, over_time: bool
) -> None:
    """Ask for what is missing. Where no water can go, that is only a warning."""
    nodes, links = network.nodes, network.links
    gaps = [*node_gaps(network, has_ground=knows_ground(nodes), over_time=over_time)]
    gaps += [*link_gaps(network), *loop_gaps(network, ends)]
    no_roughness = is_kind(links, "pipe") & np.isnan(numbers(links, "roughness"))
    text, cure = _("It has no roughness."), _("Fill it in.")
    if no_roughness.any() and not log.of("error"):
        log.each("error", "missing-value", links[no_roughness], text, cure, field="roughness")
    if not gaps or log.refused & {"nodes", "pipes"}:
        return
    fed = np.append(joined_to(~is_kind(nodes, "junction"), ends[passable(network, ends)]), False)
    if everywhere:
        fed[:-1] |= degrees(len(nodes), ends) > 0
    if log.of("error"):
        fed[:] = True
    for doubt, where in gaps:
        is_node = doubt.role in ("nodes", "reservoirs", "tanks")
        matters = fed[:-1] if is_node else fed[ends].all(axis=1)
        if doubt.code != "missing-value" or matters[where].any():
            ask(_with_causes(doubt, log), log)
        else:
            log.each("warning", doubt.code, doubt.rows, doubt.text, cure, field=doubt.field)


def _with_causes(doubt: Doubt, log: Log) -> Doubt:
    """A question about a missing value, with what may have led to it."""
    origin, first = log.origins.get(doubt.rows["kind"].iloc[0]), doubt.rows["id"].iloc[0]
    if doubt.role == "nodes" and first in log.created:
        text = _("Pipe {pipe} ends where no node lies; the node created there has no elevation.")
        cure = _("Or add the node, extend the pipe to one, or raise the tolerance.")
        return replace(
            doubt, text=text.format(pipe=log.created[first]), cure=with_flag(cure, "--tolerance")
        )
    if doubt.role == "nodes" and origin and origin.columns and doubt.field not in origin.columns:
        cure = _("If a column holds it, name it for {field} in the field mapping.")
        cure = with_flag(cure.format(field=doubt.field), f"--field {doubt.field}=" + _("COLUMN"))
        return replace(doubt, cure=f"{doubt.cure} {cure}")
    return doubt


def _check_values(rows: pd.DataFrame, fields: dict[str, schema.Field], log: Log) -> None:
    """The reader has seen to most of this; a network built in Python has not been through it."""
    for name, spec in fields.items():
        if name not in rows:
            continue
        if spec.choices:
            bad = ~is_one_of(rows, name, *spec.choices)
            if name != "kind":
                bad[bad] = rows[name][bad].notna()
        elif spec.type == "real":
            values = numbers(rows, name)
            least = {"any": -_LARGEST, "not negative": 0, "positive": 1e-9}[spec.sign]
            bad = (values < least) | (values > _LARGEST)
        else:
            continue
        if bad.any():
            text, found = _("{value} is out of range."), rows[name][bad]
            log.each(
                "error", "bad-value", rows[bad], text, _("Correct it."), field=name, value=found
            )


def _check_ends(network: Network, ends: Array, log: Log) -> None:
    links = network.links
    for end, field in enumerate(("from_node", "to_node")):
        if (ends[:, end] >= 0).all():
            continue
        names = texts(links, field)
        # The reader leaves an end empty only when it has said why.
        unknown = (ends[:, end] < 0) & ((names != "") | (not log.of("error")))
        text, cure = (
            _("It names node {name}, which does not exist."),
            _("Correct the field, or add the node."),
        )
        log.each(
            "error", "unknown-node", links[unknown], text, cure, field=field, name=names[unknown]
        )
    is_loop = (ends[:, 0] == ends[:, 1]) & (ends[:, 0] >= 0)
    if is_loop.any():
        text = _("It starts and ends at the same node.") + " " + _("It carries no flow.")
        cure = _("Correct its nodes, or add one along it.")
        log.each("warning", "same-ends", links[is_loop & are_rings(links)], text, cure)


def _check_sources(network: Network, ends: Array, log: Log) -> None:
    sources = ~is_kind(network.nodes, "junction")
    if not sources.any() and not log.refused & {"nodes", "pipes", "reservoirs", "tanks"}:
        if doubt := source_doubt(network, log):
            ask(doubt, log)
            return
        cure = _("Give a layer of reservoirs, or set a node's kind to reservoir, with its head_m.")
        origin = log.origins.get("junction")
        text = _("The network has no source: no reservoir and no tank.")
        log.error("no-source", text, cure, origin.layer if origin else "")
    elif not degrees(len(sources), ends)[sources].any() and not log.refused & {"nodes", "pipes"}:
        text = _("No pipe touches this source, nor any other.")
        cure = with_flag(
            _("Move it onto a pipe, check its CRS, or raise the tolerance."), "--tolerance"
        )
        log.each("error", "no-source", network.nodes[sources], text, cure)


def _check_types(network: Network, log: Log) -> None:
    valves = network.links[is_kind(network.links, "valve")]
    text, cure = _("It has no type."), _("Fill it in.")
    log.each(
        "error", "device", valves[texts(valves, "valve_type") == ""], text, cure, field="valve_type"
    )
