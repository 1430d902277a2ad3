"""Exports a network as an INP file that EPANET opens."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ....columns import Array, numbers, texts, with_columns
from ....i18n import _
from ....network.activity import without_inactive, without_their_rows
from ....network.checks import check_solvable
from ....network.gaps import are_rings
from ....network.marks import titled
from ....network.mentions import frames, in_controls, mentions, renamed, with_frames
from ....network.model import Network, is_kind, link_ends
from ....network.patterns import complete_patterns
from ....network.tanks import held, shapeless
from ....network.topology import degrees, joined_to
from ....problems import Log, Problem
from ...staging import staged
from .writer import inp_text

_ID_BYTES = 31
"""The longest id that EPANET 2.2 takes: the toolkit's EN_MAXID."""
_FORBIDDEN = re.compile(r'[\s;"\x00-\x1f]|^\[')
_MISREAD = re.compile("mult", re.IGNORECASE)
"""In [DEMANDS], EPANET takes a node whose id starts so for the demand multiplier."""


def exported_text(network: Network, log: Log) -> str:
    """The INP text of a network, with the user's ids wherever EPANET allows them."""
    network = _without_rings(network, log)
    network = complete_patterns(without_their_rows(without_inactive(network, log)), log)
    check_solvable(network, log, everywhere=True)
    log.raise_errors()
    network = _with_watched_tanks(_without_orphans(network, log), log)
    if network.options.singular_pct:
        text = _("EPANET has no percentage of minor losses, so pipes are {pct:g} % longer.")
        log.warn("lengthened", text.format(pct=network.options.singular_pct))
    new_ids = {}
    for name in ("nodes", "links", "patterns", "curves"):
        if name in frames(network):
            new_ids[name] = _allowed_ids(name, texts(frames(network)[name], "id"), log)
    return inp_text(titled(renamed(network, new_ids)), for_engine=False)


def write_inp(network: Network, path: Path, log: Log) -> None:
    """Write the file, whole or not at all."""
    text = exported_text(network, log)
    with staged(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="\r\n")


def _without_rings(network: Network, log: Log) -> Network:
    links, ends = network.links, link_ends(network)
    rings = (ends[:, 0] == ends[:, 1]) & (ends[:, 0] >= 0) & are_rings(links)
    if not rings.any():
        return network
    text = _("Left out, as EPANET refuses a pipe that starts and ends at the same node.")
    log.each("warning", "left-out", links[rings], text)
    links = with_columns(links, active=np.where(rings, 0.0, numbers(links, "active", 1)))
    return without_inactive(replace(network, links=links), Log())


def without_islands(network: Network, log: Log) -> Network:
    """The network without the nodes that no pipe joins to a source."""
    nodes = network.nodes
    is_joined = joined_to(~is_kind(nodes, "junction"), link_ends(network))
    if is_joined.all() or not is_joined.any():
        return network
    text = _("Left out, as they are joined to no source: {count} nodes, with {flow:.2f} L/s.")
    flow = numbers(nodes, "demand_ls", 0)[~is_joined].sum()
    log.warn("left-out", text.format(count=(~is_joined).sum(), flow=flow))
    nodes = with_columns(nodes, active=np.where(is_joined, numbers(nodes, "active", 1), 0.0))
    return without_inactive(replace(network, nodes=nodes), Log())


def _without_orphans(network: Network, log: Log) -> Network:
    nodes, ends = network.nodes, link_ends(network)
    orphan = is_kind(nodes, "junction") & (degrees(len(nodes), ends) == 0)
    text = _("Left out, as EPANET refuses a node that touches no pipe.")
    log.each("warning", "left-out", nodes[orphan], text)
    if islands := (~joined_to(~is_kind(nodes, "junction"), ends) & ~orphan).sum():
        text = _("Nodes joined to no source: {count}. EPANET cannot solve the file with them.")
        log.warn("island", text.format(count=islands), _("Connect or remove them."))
    gone = set(nodes["id"][orphan])
    changed = {"nodes": nodes[~orphan].reset_index(drop=True)}
    for frame, _field, names in mentions(network, "nodes"):
        if frame in ("demands", "labels"):
            changed[frame] = frames(network)[frame][[name not in gone for name in names]]
    return with_frames(network, changed)


def _with_watched_tanks(network: Network, log: Log) -> Network:
    nodes, watched = network.nodes, in_controls(network, "nodes", within=("controls",))
    tanks = shapeless(nodes) & np.asarray(nodes["id"].isin(watched))
    text = _("Its shape is not known, so it is written as a vast tank, for its controls to act.")
    cure = _("Give its diameter and its maximum depth.")
    log.each("warning", "tank-shape", nodes[tanks], text, cure)
    return replace(network, nodes=held(nodes, tanks))


def _allowed_ids(frame: str, ids: Array, log: Log) -> Array:
    used, changed = set(ids), {}
    for old in pd.unique(ids):
        base = _FORBIDDEN.sub("_", old)
        if frame == "nodes" and _MISREAD.match(base):
            base = f"_{base}"
        if base == old and len(old.encode()) <= _ID_BYTES:
            continue
        new, count = _cut(base, _ID_BYTES), 1
        while new in used:
            count += 1
            new = f"{_cut(base, _ID_BYTES - 8)}_{count}"
        used.add(new)
        changed[old] = new
        text = _("EPANET does not allow the id “{old}”, so it is written as {new}.")
        log.add(Problem("note", "renamed", text.format(old=old, new=new), layer=frame))
    return np.array([changed.get(name, name) for name in ids], dtype=object)


def _cut(text: str, size: int) -> str:
    return text.encode()[:size].decode(errors="ignore")
