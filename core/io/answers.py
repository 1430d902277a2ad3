"""Reads the user's layers as the study says, and notes what a run is told about them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd
import pyproj

from ..i18n import _
from ..network import schema
from ..network.scenarios import Change
from ..network.study import Answer, LayerLink
from ..problems import Log
from ..questions import in_order, plain
from .table import ReadOptions, Table

OF_ANY_LAYER: dict[str, type] = {"decimal": str, "encoding": str}
OF_PIPES: dict[str, type] = {
    "headloss": str,
    "diameters": str,
    "pipe_catalogue": LayerLink,
    "default_diam_mm": float,
    "tolerance_m": float,
    "drop_abandoned": bool,
    "drop_service_lines": bool,
}
READING = OF_ANY_LAYER | OF_PIPES | {"crs": str}
"""The answers that are reading options. Any other is a field's column and unit."""
ALL_LAYERS = ""
"""The role under which the meanings of words are kept, and the CRS of layers that state none."""

Answers = Mapping[tuple[str, str], Answer]


@dataclass(frozen=True, kw_only=True)
class StudiedOptions(ReadOptions):
    """Reading options with a study's answers behind them."""

    answers: Answers = field(default_factory=dict)
    given: Collection[str] = ()
    """The options that were given to this run, and so win."""
    given_values: Mapping[str, str] = field(default_factory=dict)
    """Those of `values` that were given to this run."""
    sets_ground: bool = False
    """Whether the tool gives the junctions their elevations itself, once they are read."""
    is_timed: bool = False
    """Whether the run is over time, so that tanks need their shapes."""
    changes: tuple[Change, ...] = ()
    """Those of the scenario that is read."""
    unsaved: Mapping[tuple[Path, str], pd.DataFrame] = field(default_factory=dict)
    """By file and name, the small tables that are being edited in QGIS."""
    opened: dict[str, tuple[ReadOptions, bool]] = field(default_factory=dict)
    """By role, what the run stated for each layer that it read, and whether that is Seguia's."""


def studied(answers: Answers, **given: Any) -> StudiedOptions:
    """The options that a run was given, over a study's answers."""
    values = dict(given)
    if "crs" not in given and (ALL_LAYERS, "crs") in answers:
        values["crs"] = answers[ALL_LAYERS, "crs"].value
    told = {plain(key): meaning for key, meaning in given.get("values", {}).items()}
    kept = {name: str(one.value) for (_layer, name), one in answers.items() if is_meaning(name)}
    values["values"] = {key: meaning for key, meaning in kept.items() if plain(key) not in told}
    values["values"] |= given.get("values", {})
    return StudiedOptions(
        **values, answers=answers, given=set(given), given_values=given.get("values", {})
    )


def changes_in(options: ReadOptions) -> tuple[Change, ...]:
    """The changes of the scenario that is read."""
    return options.changes if isinstance(options, StudiedOptions) else ()


def is_meaning(name: str) -> bool:
    """Whether an answer is the meaning of a word, named "FIELD:WORD"."""
    return ":" in name


def values_for(options: ReadOptions, *, is_written: bool) -> list[Mapping[str, str]]:
    """The meanings of a layer's words, those that win first. A study's were said of the user's
    layers, and not of the ones that Seguia wrote from them."""
    if is_written and isinstance(options, StudiedOptions):
        return [options.given_values]
    return in_order(options)


def encoding_for(options: ReadOptions, role: str) -> str | None:
    """The encoding of a file that is yet to be opened."""
    answer = (
        options.answers.get((role, "encoding")) if isinstance(options, StudiedOptions) else None
    )
    return options.encoding or (str(answer.value) if answer else None)


def is_written(table: Table) -> bool:
    """Whether a layer has all the fields that Seguia writes. What was said of the user's layer,
    such as that its diameters are nominal, is not true of the one that Seguia made from it."""
    return any(
        all(name in table.cells for name, spec in declared.items() if spec.always)
        for declared in (schema.NODES, schema.LINKS)
    )


def for_layer(options: ReadOptions, role: str, table: Table, log: Log) -> ReadOptions:
    """The options for one layer, with the study's answers that bear on it."""
    if not isinstance(options, StudiedOptions):
        return options
    is_own = is_written(table)
    options.opened[role] = options, is_own
    fields, units = dict(options.fields), dict(options.units)
    changes: dict[str, Any] = {}
    used = []
    for (layer, name), answer in options.answers.items():
        if layer != role or answer.is_own != is_own or name in options.given:
            continue
        value, key = answer.value, f"{role}.{name}"
        if name in READING:
            changes[name] = _source(value, table, log) if isinstance(value, LayerLink) else value
            used.append(f"{name} = {value.name if isinstance(value, LayerLink) else value}")
        elif fields.get(key, fields.get(name, value)) != value:
            continue  # the run names another column, of which the stored unit says nothing
        elif value and value not in table.cells:
            if name in table.cells:
                continue  # a layer that a tool made from the user's
            text = _("The study reads {field} from the column {column}, which this layer lacks.")
            cure = _("Check the column and the unit that are read instead.")
            log.warn("answer", text.format(field=name, column=value), cure, table.name)
        else:
            fields[key] = str(value)
            if answer.unit and name not in units:
                units.setdefault(key, answer.unit)
            unit = units.get(key, units.get(name))
            used.append(f"{name} = {value or '-'}" + (f" ({unit})" if unit else ""))
    if used:
        log.note(_("From the study: {settings}.").format(settings="; ".join(used)), table.name)
    return replace(options, fields=fields, units=units, **changes)


def _source(link: LayerLink, table: Table, log: Log) -> str | None:
    if not link.source:
        text = _("The study names the layer {name}, which is not a whole file.")
        log.error("study", text.format(name=link.name), _("Give it again."), table.name)
    return link.source or None


def _subjects(key: str, log: Log) -> set[tuple[str, str, str]]:
    """The layers, fields and words that the key of a meaning is about, however it spells them."""
    name, _colon, word = plain(key).partition(":")
    role, _dot, rest = name.partition(".")
    roles, name = ([role], rest) if role in log.layers else (list(log.layers), name)
    found = {("", plain(key), "")}
    for role in roles:
        fields = {plain(column): field for field, column in log.layers[role].columns.items()}
        found.add((role, fields.get(name, name), word))
    return found


def tell_kept(options: ReadOptions, log: Log) -> None:
    """Say which meanings come from the study."""
    given = in_order(options)[0]
    if isinstance(options, StudiedOptions) and (
        kept := [k for k in options.values if k not in given]
    ):
        said = "; ".join(f"{key}={options.values[key]}" for key in kept)
        log.note(_("From the study: {settings}.").format(settings=said))


def heard(options: StudiedOptions, links: Mapping[str, LayerLink], log: Log) -> Answers:
    """What a run was told of each layer that it read. `links` names the layers among that."""
    answers = {}
    for role, (stated, is_own) in options.opened.items():
        names = OF_ANY_LAYER | OF_PIPES if role == "pipes" else OF_ANY_LAYER
        for name in names.keys() & set(options.given):
            value = links.get(name) or getattr(stated, name)
            answers[role, name] = Answer(value, is_own=is_own)
        columns = log.layers[role].columns if role in log.layers else {}
        for key in {**stated.fields, **stated.units}:
            layer, _dot, name = key.rpartition(".")
            if layer not in ("", role):
                continue
            unit = stated.units.get(f"{role}.{name}", stated.units.get(name, ""))
            if stated.fields.get(key) == "":
                answers[role, name] = Answer("", is_own=is_own)
            elif name in columns:
                earlier = options.answers.get((role, name))
                if not unit and earlier and earlier.value == columns[name]:
                    unit = earlier.unit
                answers[role, name] = Answer(columns[name], unit, is_own)
    kept = [name for _layer, name in options.answers if is_meaning(name)]
    for key, meaning in options.given_values.items():
        overruled = [name for name in kept if _subjects(name, log) & _subjects(key, log)]
        is_new = plain(key) not in map(plain, kept)
        for name in [*overruled, key] if is_new else overruled:
            answers[ALL_LAYERS, name] = Answer(meaning)
    if "crs" in options.given:
        answers[ALL_LAYERS, "crs"] = Answer(crs_text(options.crs))
    return dict(sorted(answers.items()))


def crs_text(crs: Any) -> str:
    """A CRS as its authority's code, else as it was given or as WKT."""
    return crs if isinstance(crs, str) else str(pyproj.CRS.from_user_input(crs).to_string())
