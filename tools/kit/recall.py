"""What a run takes from the study: a value given to it wins, then the study's, then the default."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ...core.demand.settings import is_at_hand
from ...core.i18n import _
from ...core.io.answers import READING, is_meaning
from ...core.io.formats.study_file import check_study_file, is_there, study_in
from ...core.io.table import Table, table_of
from ...core.network.model import Network
from ...core.network.study import DEMAND, OPTIONS, SETTINGS, LayerLink, Study, Value, overlaid
from ...core.problems import Log
from ...core.report.note import cell, written
from ..shared.criteria import STORED
from .checks import NETWORK_FILE, fault, listed_numbers, names_in, value_faults
from .declaration import Parameter, Tool
from .given import FileLayer, GivenLayer

_NAMES = {
    spelling: one.key for one in STORED.values() for spelling in (one.key, one.name.lower())
} | {name: name for name in (*SETTINGS, *READING, "notes")}
"""What FORGET may name: a setting by its parameter or as it is stored, or a kind of answer."""
_NAMES |= {"fields": "mapping", "values": "meanings", "all": "all"}


def home_of(given: Mapping[str, Any]) -> Path | None:
    """The GeoPackage that the network comes from."""
    whole = given.get(NETWORK_FILE)
    homes = [layer.home for role in ("nodes", "pipes") if (layer := given.get(role))]
    if isinstance(whole, Path):
        homes.append(whole)
    return next((p for p in homes if p and p.suffix.lower() == ".gpkg" and p.is_file()), None)


def forgotten_names(text: str | None, place: str, log: Log) -> set[str]:
    """The keys that FORGET names."""
    words = [word for entry in names_in(text) for word in entry.split()]
    names = {word: _NAMES.get(word.lower().strip("-").replace("-", "_")) for word in words}
    for word in (word for word, name in names.items() if name is None):
        known = ", ".join(
            [*(one.name.lower() for one in STORED.values()), "fields", "values", "notes", "all"]
        )
        text = _("“{value}” is not understood.").format(value=word)
        log.add(fault(place, text, _("Use one of: {choices}.").format(choices=known)))
    return {name for name in names.values() if name}


def without(study: Study, names: set[str]) -> Study:
    """A study that has forgotten some things. What the nodes' demands are made of stays known."""
    if "all" in names:
        names = {*names, *study.settings, *READING, "mapping", "meanings", "notes"}

    def is_kept(name: str) -> bool:
        if is_meaning(name):
            return "meanings" not in names
        return (name if name in READING else "mapping") not in names

    return replace(
        study,
        settings={name: value for name, value in study.settings.items() if name not in names},
        answers={key: answer for key, answer in study.answers.items() if is_kept(key[1])},
        notes={} if "notes" in names else study.notes,
        forgotten=study.forgotten | (names & SETTINGS.keys()),
    )


def found_study(given: Mapping[str, Any], log: Log) -> Study:
    """The study of TABLES, else that of the network, under the one that is kept up to date."""
    whole, tables, kept = given.get(NETWORK_FILE), given.get("tables"), given.get("study")
    if isinstance(whole, Network) and not tables:
        study = whole.study
    else:
        study = study_in(Path(tables) if tables else home_of(given), log)
    if kept:
        check_study_file(Path(kept))
        if is_there(Path(kept)):
            study = overlaid(study, study_in(Path(kept), log))
    return study


def as_setting(value: Any) -> Value:
    """A run's value as a study holds it."""
    if isinstance(value, GivenLayer):
        return value.link
    return value if isinstance(value, bool | str) else float(value)


def as_value(setting: Value) -> Any:
    """A study's setting as a run takes it."""
    return FileLayer(setting.source) if isinstance(setting, LayerLink) else setting


def told_settings(tool: Tool, given: Mapping[str, Any]) -> dict[str, Value]:
    """The settings that were given to a run, of those that a study keeps."""
    told = {}
    for one in tool.inputs:
        value = given.get(one.key)
        is_setting = one.stored and one.key in SETTINGS and value is not None
        # No fire, in the water demand, is no criterion for a hydrant.
        if is_setting and not value_faults(STORED[one.key], value, ""):
            told[one.key] = as_setting(value)
    return told


def shown(parameter: Parameter[Any], value: Any) -> str | float | None:
    """A value as a note or the log gives it."""
    if parameter.kind == "choice":
        return _(dict(parameter.choices).get(value, str(value)))
    if parameter.kind == "numbers":
        return "; ".join(map(written, value))
    if isinstance(value, GivenLayer):
        return value.link.name
    return value.name if isinstance(value, LayerLink) else cell(value)


def tell_taken(taken: Mapping[str, Value], log: Log) -> None:
    """Say which settings come from the study."""
    if taken:
        pairs = (f"{_(STORED[k].label)} = {written(shown(STORED[k], v))}" for k, v in taken.items())
        log.note(_("From the study: {settings}.").format(settings="; ".join(pairs)))


def _typed_table(parameter: Parameter[Any], cells: list[Any]) -> Table | None:
    names = [name for name, _label in parameter.choices]
    texts = [None if value is None else str(value).strip() or None for value in cells]
    texts += [None] * (-len(texts) % len(names))
    rows = [texts[at : at + len(names)] for at in range(0, len(texts), len(names))]
    frame = pd.DataFrame([row for row in rows if any(row)], columns=names, dtype=object)
    return table_of(_(parameter.label), frame, typed=False) if len(frame) else None


def _parsed(parameter: Parameter[Any], value: Any) -> Any:
    if parameter.kind == "matrix":
        return _typed_table(parameter, value or [])
    if parameter.kind == "numbers":
        return listed_numbers(parameter, value or "")
    if value is not None and parameter.sign in ("count", "whole"):
        return int(value)
    return value


def settled(tool: Tool, given: Mapping[str, Any], study: Study, log: Log) -> dict[str, Any]:
    """Every value of a run, by key. The study's demand and options wait for the network."""
    values, taken = {NETWORK_FILE: given.get(NETWORK_FILE)}, {}
    later = (DEMAND if "ALLOCATION" in tool.named else {}) | OPTIONS
    for one in tool.inputs:
        value = given.get(one.key)
        setting = study.settings.get(one.key) if one.stored and value is None else None
        if setting is not None:
            place = _("{label}, in the study").format(label=_(one.label))
            for problem in value_faults(one, setting, place):
                log.add(problem)
            if one.key not in later:
                _check_link(one, setting, place, log)
                value, taken[one.key] = as_value(setting), setting
        values[one.key] = one.usual if value is None else value
    log.raise_errors()
    tell_taken(taken, log)
    return values | {one.key: _parsed(one, values[one.key]) for one in tool.inputs}


def _check_link(parameter: Parameter[Any], setting: Value, place: str, log: Log) -> None:
    if isinstance(setting, LayerLink) and not is_at_hand(setting):
        text = _("The layer {name} cannot be found.").format(name=setting.name)
        cure = _("Give that layer again, or forget the study's setting {name}.")
        log.add(fault(place, text, cure.format(name=parameter.name.lower())))
