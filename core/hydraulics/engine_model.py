"""The part of a network that goes to the engine, under short ids of Seguia's own."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..io.inp.writer import inp_text
from ..network import schema
from ..network.model import Array, Network, is_kind, numbers, texts
from ..network.references import mentions, renamed, with_frames
from ..network.topology import degrees


@dataclass(frozen=True, eq=False)
class EngineModel:
    """INP text, and where the engine holds each of the network's nodes and links."""

    text: str
    node_count: int
    link_count: int
    node_rows: Array
    """For each node of the network, its row in the engine; -1 if it is left out."""
    link_rows: Array
    datum_m: float
    """The level from which the engine's heads are counted."""


def engine_model(network: Network, ends: Array, fed: Array) -> EngineModel:
    """The model of the nodes that are `fed`, and of the links between them.

    EPANET cannot solve a part without a source, so the rest is left out. Whatever a control names
    there is replaced by a stand-in that carries no water, so that every control stays valid.
    """
    live_links = fed[ends].all(axis=1) & (ends[:, 0] != ends[:, 1])
    live_nodes = degrees(len(fed), ends[live_links]) > 0
    datum = _datum_m(network)
    network = _renumbered(network, ends, datum)
    nodes = network.nodes if live_nodes.all() else network.nodes[live_nodes]
    links = network.links if live_links.all() else network.links[live_links]
    changed = _with_stand_ins(network, nodes, links)
    if "demands" in network.tables:
        extra = network.tables["demands"]
        changed["demands"] = extra[extra["node"].isin(nodes["id"])]
    return EngineModel(
        inp_text(with_frames(network, changed), for_engine=True),
        len(changed["nodes"]),
        len(changed["links"]),
        _engine_rows(changed["nodes"], schema.NODE_KINDS, live_nodes),
        _engine_rows(changed["links"], schema.LINK_KINDS, live_links),
        datum,
    )


def _datum_m(network: Network) -> float:
    """The sources' level. Round-off grows with the heads, and in a high town with little flow it
    keeps EPANET from converging."""
    nodes = network.nodes
    levels = np.fmax(
        numbers(nodes, "head_m"), numbers(nodes, "elev_m") + numbers(nodes, "level_m", 0)
    )
    levels = levels[~is_kind(nodes, "junction") & np.isfinite(levels)]
    is_absolute = any(texts(nodes, "pattern")[is_kind(nodes, "reservoir")])
    is_absolute = is_absolute or "head" in texts(network.table("rules"), "attribute")
    return (
        float(levels.max()) if network.options.refine and len(levels) and not is_absolute else 0.0
    )


def _renumbered(network: Network, ends: Array, datum_m: float) -> Network:
    """The inputs alone, with levels above the datum, and nodes and links numbered from 1."""
    nodes, links = (
        {field: rows[field] for field in fields if field in rows}
        for rows, fields in ((network.nodes, schema.NODES), (network.links, schema.LINKS))
    )
    nodes |= {name: numbers(network.nodes, name) - datum_m for name in ("elev_m", "head_m")}
    del links["from_node"], links["to_node"]  # known by row, which spares looking them up by name
    plain = {"nodes": pd.DataFrame(nodes, copy=False), "links": pd.DataFrame(links, copy=False)}
    short_ids = {name: np.arange(1, len(rows) + 1) for name, rows in plain.items()}
    for name in {"patterns", "curves"} & set(network.tables):
        codes = pd.factorize(network.tables[name]["id"])[0]
        short_ids[name] = np.array([f"{name[0]}{code}" for code in codes], dtype=object)
    network = renamed(with_frames(network, plain), short_ids)
    network.links["from_node"], network.links["to_node"] = ends.T + 1
    return network


def _with_stand_ins(
    network: Network, nodes: pd.DataFrame, links: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    def dead(target: str, live: pd.DataFrame, *more: str) -> list[Any]:
        found = mentions(network, target, within=("controls", "rules"))
        named = {name for _frame, _field, names in found for name in names}
        wanted = pd.Series(sorted({*named, *more} - {""}), dtype=object)
        return list(wanted[~wanted.isin(live["id"])]) if len(wanted) else []

    dead_nodes, dead_links = dead("nodes", nodes, network.options.trace_node), dead("links", links)
    if not dead_nodes and not dead_links and is_kind(nodes, "junction").any():
        return {"nodes": nodes, "links": links}
    # A pool and a dead end, which also give EPANET the one junction that it insists on.
    pipes = [("x", "x0", "x1", "open")] + [(name, "x0", "x1", "closed") for name in dead_links]
    pipes += [(f"x_{name}", "x0", name, "closed") for name in dead_nodes]
    more_links = pd.DataFrame(pipes, columns=["id", "from_node", "to_node", "status"])
    more_nodes = pd.DataFrame({"id": ["x1", "x0", *dead_nodes], "elev_m": 0.0, "head_m": 0.0})
    more_nodes["kind"] = ["junction"] + ["reservoir"] * (len(more_nodes) - 1)
    more_links = more_links.assign(kind="pipe", length_m=1000.0, diam_mm=10.0, roughness=1.0)
    return {
        "nodes": pd.concat([nodes.dropna(axis=1, how="all"), more_nodes], ignore_index=True),
        "links": pd.concat([links.dropna(axis=1, how="all"), more_links], ignore_index=True),
    }


def _engine_rows(written: pd.DataFrame, kinds: tuple[str, ...], live: Array) -> Array:
    """EPANET numbers features as it reads them, which is kind by kind."""
    order = np.concatenate([np.flatnonzero(is_kind(written, kind)) for kind in kinds])
    places, rows = np.empty_like(order), np.full(len(live), -1)
    places[order] = np.arange(len(order))
    rows[live] = places[: live.sum()]
    return rows
