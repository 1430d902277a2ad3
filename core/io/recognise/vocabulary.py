"""Finds the schema's fields among column names, and choices among typed words."""

import configparser
import re
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from ...network import schema
from . import units
from .values import fold, words

_SECTIONS = {
    "nodes": ("any", "points"),
    "reservoirs": ("any", "points", "states", "reservoirs"),
    "tanks": ("any", "points", "states", "reservoirs", "tanks"),
    "pipes": ("any", "lines", "states"),
    "pumps": ("any", "lines", "states", "devices", "pumps"),
    "valves": ("any", "lines", "states", "devices", "valves"),
    "customers": ("any", "zones", "states", "customers"),
    "barriers": ("any",),
    "zones": ("any", "zones"),
    "facilities": ("any", "zones", "facilities"),
    "survey": ("any", "survey"),
    "contours": ("any", "survey", "contours"),
    "catalogue": ("catalogue",),
    "prices": ("lines", "prices"),
    "items": ("prices", "items"),
    "facility_list": ("items",),
    "planned_facilities": ("items", "dated"),
    "population_steps": ("dated",),
    "dated_sources": ("dated",),
    "fitting_list": ("fitting_list",),
    "boreholes": ("boreholes",),
    "tariff": ("prices", "tariff"),
    "needs": ("any", "zones", "needs"),
    "candidates": ("candidates",),
    "hydrants": ("any", "sites"),
    "shutoffs": ("any", "sites", "shutoffs"),
    "measurements": ("any", "sites", "measurements"),
    "compared_nodes": ("points", "node_results", "compared"),
    "compared_links": ("lines", "link_results", "compared"),
    "node_results": ("node_results",),
    "link_results": ("link_results",),
}
ROLES = tuple(_SECTIONS)
_SCHEMAS = {"points": schema.NODES, "lines": schema.LINKS, "zones": schema.ZONES}
_QUANTITIES = {
    name: field.quantity for fields in _SCHEMAS.values() for name, field in fields.items()
} | {"x": "length", "y": "length", "nominal_mm": "bore", "emitter": "flow"}
_QUANTITIES |= {
    "hloss_m": "level",
    "press_m": "pressure",
    "flow_ls": "flow",
    "veloc_ms": "velocity",
    "setting": "setting",
    "pressure_setting": "pressure",
    "supply_pressure": "pressure",
    "flow_setting": "flow",
    "capacity_m3": "volume",
    "duty_ls": "flow",
    "duty_m": "level",
    "tower_m": "level",
    "custom_length": "length",
    "custom_dint": "bore",
    "pn": "class",
    "wall_mm": "bore",
}
_SHAPEFILE_NAME = 10
"""The length at which the dBASE format cuts a column's name."""
_BRACKETED = re.compile(r"(.+?)\s*[(\[](.*)")


@dataclass(frozen=True)
class Match:
    """A column whose name stands for a field."""

    field: str
    rank: int
    implies: str = ""
    units: tuple[str, ...] = ()
    """The units the name allows: none if it names none, several if it is cut short."""
    column: str = ""
    is_hint: bool = False
    """Whether the units only follow from the one letter that a cut left of them."""


@cache
def _vocabulary() -> configparser.ConfigParser:
    parser = configparser.ConfigParser(delimiters=("=",), interpolation=None)
    parser.read(Path(__file__).with_suffix(".ini"), encoding="utf-8")
    return parser


def quantity_of(field: str) -> str:
    """The family of units of a field; empty if it has none."""
    return _QUANTITIES.get(field, "")


@cache
def synonyms(role: str) -> dict[str, list[list[str]]]:
    """For each field of a role, its other names, rank by rank."""
    found: dict[str, list[list[str]]] = {}
    for section in _SECTIONS.get(role, ()):
        found |= {name: [] for name in _SCHEMAS.get(section, ()) if name not in found}
        for field, text in _vocabulary()[f"fields.{section}"].items():
            ranks = text.replace(",\n", ", ").splitlines()
            found[field] = [[name.strip() for name in rank.split(",")] for rank in ranks]
    return found or {name: [] for name in schema.TABLES.get(role, ())}


@cache
def _names(role: str) -> dict[str, list[Match]]:
    names: dict[str, list[Match]] = {}
    for field, ranks in synonyms(role).items():
        quantity = quantity_of(field)
        suffixes = {"": ()} | {text: (unit,) for text, unit in units.spellings(quantity).items()}
        for rank, spellings in enumerate(ranks):
            for name, _colon, implies in (spelling.partition(":") for spelling in spellings):
                for suffix, unit in suffixes.items():
                    match = Match(field, rank, implies, unit)
                    names.setdefault(fold(name) + suffix, []).append(match)
        if "_" in field or (fold(field) not in names and field in _QUANTITIES) or not ranks:
            own = tuple(units.names(quantity)[:1]) if "_" in field else ()
            implies = "inner" if field == "diam_mm" else ""
            # nominal_mm also stands for the diameter, in a table that has no better one.
            also = [m for m in names.get(fold(field), []) if m.implies == "nominal"]
            names[fold(field)] = [Match(field, -1, implies, own), *also]
    return names


def recognise(column: str, role: str) -> list[Match]:
    """The fields that a column name may stand for in a layer of this role."""
    names, key = _names(role), fold(column)
    found = names.get(key, [])
    is_cut = _SHAPEFILE_NAME in (len(column), len(column.encode())) and len(key) > 4
    if is_cut and (not found or found[0].units) and column not in synonyms(role):
        found = [m for name, matches in names.items() if name.startswith(key) for m in matches]
        if len({match.field for match in found}) > 1:
            found = names.get(key, [])
    if not found and (bracketed := _BRACKETED.fullmatch(column)):
        # A unit that Seguia does not know must stop the reading, not hide the column.
        found = [
            replace(match, implies="unit")
            if quantity_of(match.field) and match.implies != "weak"
            else match
            for match in names.get(fold(bracketed[1]), [])
        ]
    merged = []
    for field in dict.fromkeys(match.field for match in found):
        alike = [match for match in found if match.field == field]
        first = min(alike, key=lambda match: match.rank)
        allowed = tuple(dict.fromkeys(unit for match in alike for unit in match.units))
        if not all(match.units for match in alike):
            allowed = ()
        implies = first.implies if all(m.implies == first.implies for m in alike) else ""
        is_hint = is_cut and bool(allowed) and _is_one_letter_more(key, field, names)
        merged.append(
            replace(first, units=allowed, implies=implies, column=column, is_hint=is_hint)
        )
    return merged


def _is_one_letter_more(key: str, field: str, names: dict[str, list[Match]]) -> bool:
    """Whether a cut name is a field's bare name and one letter, as in diametre_c. An m after a
    length or a level is taken for metres, which it would be read in anyway."""
    is_metres = key.endswith("m") and quantity_of(field) in ("length", "level")
    return not is_metres and any(m.field == field and not m.units for m in names.get(key[:-1], []))


def mapped(column: str, field: str, role: str) -> Match:
    """A column of an unknown name, in a field. Its name may still state its unit. No unit is usual
    for a customer's volume."""
    unit = units.in_name(column, quantity_of(field))
    is_volume = (role, field) == ("customers", "demand_ls")
    return Match(
        field, 0, "unit" if is_volume and not unit else "", (unit,) if unit else (), column
    )


@cache
def codes(column: str) -> tuple[dict[str, str], set[str]]:
    """What the codes of a known schema's column mean, and the columns of which one must be beside
    it, if its name is too common to tell the schema."""
    section = f"codes.{fold(column)[:8]}"
    listed = dict(_vocabulary()[section]) if section in _vocabulary() else {}
    beside = {fold(name) for name in listed.pop("beside", "").split(",")} - {""}
    meant = {code.strip(): word for word, text in listed.items() for code in text.split(",")}
    return meant, beside


def word_in(text: str, listing: str) -> str | None:
    """The choice that is spelled anywhere in a text, in whole words or their plurals. The longest
    spelling wins."""
    return next(iter(words_in(text, listing)), None)


def words_in(text: str, listing: str) -> list[str]:
    """Every such choice, the longest spelling first. A word counts for one spelling only."""
    forms = (text, re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
    parted = [" ".join(re.findall(r"\d+|[^\d\s]+", " ".join(words(form)))) for form in forms]
    whole = f" {' | '.join(parted)} "
    found = []
    for name, choice in _by_length(listing):
        if name in whole and (rest := re.sub(f" {name}s?(?= )", " |", whole)) != whole:
            found.append(choice)
            whole = rest
    return found


@cache
def _by_length(listing: str) -> list[tuple[str, str]]:
    spellings = [(" ".join(words(text)), choice) for text, choice in _spellings(listing)]
    return sorted(spellings, key=lambda pair: -len(pair[0]))


@cache
def choices(name: str) -> dict[str, str]:
    """The choice for each folded spelling, in one of the vocabulary's lists of values."""
    return {fold(spelling): choice for spelling, choice in _spellings(name)}


def _spellings(name: str) -> list[tuple[str, str]]:
    section = f"values.{name}"
    listed = _vocabulary()[section].items() if section in _vocabulary() else ()
    return [(spelling, choice) for choice, text in listed for spelling in text.split(",")]


def material_in(text: str) -> str | None:
    """The family of the material named anywhere in a text, such as "PEHD110 PN10"."""
    spaced = " ".join(re.findall(r"\d+|[^\d\s]+", " ".join(words(text))))
    found = (family for name, family in _by_length("material") if f" {name} " in f" {spaced} ")
    return next(found, None)
