"""The mark of the inputs that made a note, and whether they are still the same."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..columns import numbers, texts
from ..demand.kinds import tells_kind, with_parts
from ..demand.loading import at_design_peak
from ..demand.peaks import stated_kind, stated_parts
from ..hydraulics.criteria import common_limits, own_needs_m
from ..i18n import N_, _
from ..io.formats.files import split_source
from ..io.formats.fingerprint import digest_of, file_digest
from ..network import schema
from ..network.model import Network, is_kind
from ..network.patterns import DAILY, DAILY_FACTORS
from ..network.scenarios import Scenarios
from ..network.study import LayerLink, Value
from ..problems import DataError, Log
from .note import Note, Text, written

Mark = Mapping[str, Any]
"""Its parts are "criteria", by name the value used and the tool's default; "demand", likewise;
"network", by part a digest; "files", by role a source and a digest; "values", the other inputs."""

_OF_DEMAND = ("demand_ls", "pattern", "emitter")
_OF_NO_BEARING: tuple[str, ...] = (
    "descr",
    "tag",
    "sector",
    "schematic",
    "init_qual",
    "population",
    "area_ha",
)
_OF_NO_BEARING += ("active",)
_OPTIONS = ("headloss", "viscosity_m2s", "specific_gravity", "singular_pct")
_PARTS = {
    "links": N_("the pipes, pumps or valves"),
    "nodes": N_("the nodes"),
    "demand": N_("the demands"),
    "needs": N_("the nodes' own minimum pressures"),
    "model": N_("the head-loss settings, curves or controls"),
    "run": N_("the settings of the simulation"),
    "notes": N_("the notes"),
    "base": N_("the base network or its settings"),
    "scenarios": N_("the scenarios"),
}
RESTS_ON = "rests_on"
"""The part of a mark in which the panel lists the tools that fed it, once their results change."""
EDITED = "edited"
"""Likewise, the layers that it was given and that were edited since, perhaps with no saving."""
COMPARISON = "compare_scenarios"
"""The tool whose note rests on the base network and on every scenario."""


def _columns(rows: pd.DataFrame, declared: Iterable[schema.Field]) -> Iterator[object]:
    """The fields that hold anything, in a form that saving and reading again do not change."""
    for spec in declared:
        if spec.type == "text":
            words = texts(rows, spec.name)
            if any(words):
                yield spec.name, list(map(str, words))
            continue
        values = numbers(rows, spec.name)
        if not np.isnan(values).all():
            yield spec.name
            yield (np.round(np.nan_to_num(values, nan=-np.inf), 6) + 0.0).tobytes()


def _tables(network: Network, *names: str) -> Iterator[object]:
    for name in names:
        yield from _columns(network.table(name), schema.TABLES[name].values())


def network_mark(network: Network, *, with_demand: bool) -> dict[str, str]:
    """A digest of each part of a network. Without its demand, only the links count."""
    links = network.links.sort_values("id", kind="stable")
    of_links = (spec for name, spec in schema.LINKS.items() if name not in _OF_NO_BEARING)
    mark = {"links": digest_of(*_columns(links, of_links))}
    if not with_demand:
        return mark
    network = _at_peak_hour(network)
    nodes, options = network.nodes.sort_values("id", kind="stable"), network.options
    nodes = nodes.assign(
        head_m=np.where(is_kind(nodes, "reservoir"), numbers(nodes, "head_m"), np.nan),
        demand_ls=numbers(nodes, "demand_ls", 0),
    )
    of_nodes = (s for name, s in schema.NODES.items() if name not in _OF_DEMAND + _OF_NO_BEARING)
    demands = _columns(nodes, (schema.NODES[name] for name in _OF_DEMAND))
    settings = [str(getattr(options, name)).removesuffix(".0") for name in _OPTIONS]
    return mark | {
        "nodes": digest_of(*_columns(nodes, of_nodes)),
        "demand": digest_of(*demands, *_tables(network, "demands"), float(options.peak_factor)),
        "model": digest_of(
            settings, *_tables(network, "curves", "controls", "rules"), *_own_patterns(network)
        ),
    }


def options_mark(network: Network) -> dict[str, str]:
    """The part of a mark for all that steers a simulation."""
    options = (str(value).removesuffix(".0") for value in vars(network.options).values())
    return {"run": digest_of(*options, *_tables(network, "patterns"))}


def base_mark(
    network: Network | None, criteria: Mapping[str, Value], scenarios: Scenarios
) -> dict[str, str]:
    """A digest of the base network with its limits and its duration, and one of the scenarios."""
    parts: list[object] = []
    if network is not None:
        parts = [network_mark(network, with_demand=True), needs_mark(network, criteria)]
        parts += [common_limits(criteria, yielding=True), float(network.options.duration_h)]
        parts += [network.options.pattern, float(network.options.price_kwh)]
    changed = sorted(
        (name, one.parent, sorted((*change.key, Path(change.value).name) for change in one.changes))
        for name, one in scenarios.items()
    )
    return {"base": digest_of(*parts), "scenarios": digest_of(changed)}


def _at_peak_hour(network: Network) -> Network:
    """One demand has one mark, whether a tool took its average or its peak, with any pattern."""
    if not tells_kind(network) and not stated_kind(network):
        return network
    network = at_design_peak(network, Log())
    parts = stated_parts(network)
    return with_parts(network, replace(parts, peak=parts.hour))


def needs_mark(network: Network, criteria: Mapping[str, Value]) -> dict[str, str]:
    """The part of a `network_mark` for the nodes' own needs, which stand in the user's columns."""
    columns = {name: criteria.get(name) for name in ("pressure_field", "storeys_field")}
    try:
        needs = own_needs_m(network, columns, Log()) if any(columns.values()) else None
    except DataError:
        needs = None
    if needs is None:
        return {}
    order = np.argsort(texts(network.nodes, "id"), kind="stable")
    return {"needs": digest_of(np.nan_to_num(needs[order], nan=-1).round(6).tobytes())}


def _own_patterns(network: Network) -> Iterator[object]:
    """The patterns that features name. A run adds the built-in one only when it is asked for."""
    rows = network.table("patterns")
    holders = (network.nodes, network.links, network.table("demands"))
    named = {name for holder in holders for name in texts(holder, "pattern")}
    usual = network.options.pattern
    if usual != DAILY or set(rows["factor"][rows["id"] == usual]) != set(DAILY_FACTORS):
        named.add(usual)
    yield from _columns(rows[rows["id"].isin(named)], schema.TABLES["patterns"].values())


def demand_mark(settings: Mapping[str, Value]) -> dict[str, list[Any]]:
    """A study's demand settings, in the form of a mark's criteria."""
    names = ("zones", "total_ls", "facilities")
    return {name: [criterion_mark(settings.get(name)), None] for name in names}


def changes(
    mark: Mark,
    criteria: Mapping[str, Value],
    labels: Mapping[str, str],
    network: Mapping[str, str],
) -> list[str]:
    """What differs from a note's mark, in the study's settings, a `network_mark`, or a file."""
    found = []
    # Without a network to compare, the settings that make its demand stand in for it.
    demand = {} if "demand" in network else mark.get("demand", {})
    for name, (then, usual) in (mark.get("criteria", {}) | demand).items():
        now = criterion_mark(criteria.get(name, usual))
        if now != then:
            text = _("{label}, {then} then and {now} now")
            shown = {"then": written(then) or _("none"), "now": written(now) or _("none")}
            found.append(text.format(label=labels.get(name, name), **shown))
    for part, digest in mark.get("network", {}).items():
        if network.get(part, digest) != digest:
            found.append(_(_PARTS.get(part, part)))
    for role, (source, digest) in mark.get("files", {}).items():
        now = file_digest(source, role)
        if now is not None and now != digest:
            found.append(split_source(source)[0].name)
    return found + earlier_steps(mark.get(RESTS_ON, [])) or list(mark.get(EDITED, ()))


def earlier_steps(tools: list[str]) -> list[str]:
    """That part in words."""
    return [_("the result of an earlier step")] if tools else []


def criterion_mark(value: Any) -> str | float | None:
    """A criterion as a mark holds it: a layer by its name."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, LayerLink):  # QGIS has names of its own for a file
        return split_source(value.source)[0].name if value.source else value.name
    return float(value)


def out_of_date(note: Note, changed: list[str]) -> Note:
    """A note that says, in its title and first of all, that it no longer holds."""
    text = _("This chapter is out of date. Changed since it was made: {changes}.")
    alert = Text(text.format(changes="; ".join(changed)), "alert")
    title = _("{title} (out of date)").format(title=note.title)
    return replace(note, title=title, blocks=[alert, *note.blocks], mark={})
