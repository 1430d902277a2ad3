"""Reads the types of valves, and their settings in whatever unit they come."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...columns import Array, numbers, texts
from ...i18n import _
from ...network import schema
from ...network.model import is_kind
from ...questions import as_number
from ..recognise import units
from ..recognise.cells import UNREADABLE, Reading
from ..recognise.meanings import meaning_in_words
from ..recognise.sheet import Sheet
from ..recognise.unit_guide import UnitGuide
from ..recognise.values import as_texts, each_distinct, fold
from ..recognise.vocabulary import choices, word_in

CHECK, FITTING = "cv", "fitting"
"""The types that are no valve to EPANET. They last only while the network is joined."""
_BY_PRESSURE = ("prv", "psv", "pbv")
_USUAL_SETTINGS_M = (10, 160)
"""Seguia's choice: no valve holds less in a main, and a PN16 pipe holds no more."""


def _proposed_type(word: str) -> str:
    """A valve of an unknown kind is never proposed open."""
    if "regul" in fold(word):
        return word_in(word, "valve_type") or "prv"
    return word_in(word, "valve_type") or "closed"


def _types(sheet: Sheet, valves: Array) -> Array:
    """Each valve's type, from the best column that gives one; None where nothing does."""
    types = np.where(valves, sheet.rows.get("_type", np.array(None)), np.array(None))
    known = choices("valve_type") | {"closed": "closed", "ignore": FITTING}
    for match in sheet.candidates("valve_type"):
        typed, is_plain = (
            np.where(valves, sheet.words(match.column), np.array(None)),
            types == "isolation",
        )
        # A gate valve whose function is to regulate is a regulating valve.
        says_more = each_distinct(
            typed, lambda t: word_in(t, "valve_type") not in (None, "isolation")
        )
        typed[pd.notna(types) & ~(is_plain & says_more.astype(bool))] = None
        typed[each_distinct(typed, lambda t: fold(t) in choices("any_valve")).astype(bool)] = None
        if match.implies == "weak":
            typed[pd.isna(each_distinct(typed, lambda t: word_in(t, "valve_type")))] = None
        if pd.notna(typed).any():
            name = "valve_type" if "valve_type" not in sheet.columns else f"type ({match.column})"
            sheet.take(name, match.column)
            text = _("“{value}” is no known type of valve.")
            found = sheet.explained(match, typed, known, _proposed_type, text)
            types = np.where(pd.isna(found), types, found)
    types[pd.isna(types) & (numbers(sheet.rows, "_one_way", 0) > 0)] = CHECK
    if sheet.role == "valves":  # a layer named "check valves" needs no column
        types[pd.isna(types)] = word_in(sheet.table.title, "valve_type")
    _ask_of_names(sheet, types, valves & pd.isna(types))
    return types


def _type_in(name: str) -> str | None:
    return word_in(name, "valve_type")


def _ask_of_names(sheet: Sheet, types: Array, untyped: Array) -> None:
    """Give a type to the valves that have none, but are named like "High Street PRV"."""
    hints = np.full(len(sheet), None, dtype=object)
    for match in sheet.candidates("id") if untyped.any() and not sheet.is_written else ():
        names = np.where(untyped & pd.isna(hints), sheet.words(match.column), np.array(None))
        hints = np.where(pd.isna(hints), each_distinct(names, _type_in), hints)
    for hint in (*schema.VALVE_TYPES, CHECK):
        if (these := hints == hint).any():
            types[these] = sheet.ask(
                "device",
                "valve_type",
                _("It has no type, but its name suggests one."),
                these,
                word=f"~{hint}",
                proposed=hint,
                proposal=meaning_in_words(hint),
                choices=("isolation",),
            )


def _unit_of(sheet: Sheet, reading: Reading, quantity: str, guide: UnitGuide, bare: Array) -> str:
    """The unit of the bare numbers in a column of settings, for the valves of one quantity."""
    match, stated = reading.match, sheet.unit(reading)
    if stated is None and match.field != "setting":
        stated = units.spellings(quantity).get(
            fold(sheet.stated(sheet.options.units, "setting") or "")
        )
    named = [unit for unit in match.units if unit in units.names(quantity)]
    if stated is None and len(named) == 1 and not match.is_hint:  # setting_ft is not cut from ft3/s
        stated = named[0]
    if stated in units.names(quantity):
        return str(stated)
    usual, likely = guide.usual("flow"), guide.likely(quantity)
    if quantity == "pressure":
        usual, (low, high) = "m" if guide.level_unit == "m" else None, _USUAL_SETTINGS_M
        if usual and not sheet.is_own and not guide.wntr and np.max(bare) < low:
            usual, likely = None, "bar"
        elif usual and not sheet.is_own and np.min(bare) > high:
            usual, likely = None, "kPa"
    if sheet.is_own and match.column == "setting":
        usual = units.names(quantity)[0]
    if usual and not match.units and match.implies != "unit":
        return usual
    text = _("The unit of these settings is in doubt. One is {value:g}.").format(value=bare[0])
    return sheet.which_unit(match.field, text, likely or units.names(quantity)[0], quantity)


def _without_foreign_units(
    sheet: Sheet, reading: Reading, of_quantity: dict[str, Array]
) -> Reading:
    """A reading without the cells that give a flow to a pressure valve, or the reverse."""
    wrong = np.zeros(len(sheet), dtype=bool)
    for quantity, these in of_quantity.items() if reading.match.field == "setting" else ():
        faults = sheet.parse(replace(reading.match, field=f"{quantity}_setting"))[1]
        wrong |= these & (faults == UNREADABLE) & ~np.isnan(reading.sizes)
    if not wrong.any():
        return reading
    word = as_texts(sheet.given[reading.match.column][wrong])[0]
    sheet.ask(
        "bad-value",
        "setting",
        _("“{value}” is not in a unit that suits this type of valve.").format(value=word),
        wrong,
        word="unsuited",
        proposed="empty",
        proposal=_("take it as empty"),
    )
    return replace(reading, values=np.where(wrong, np.nan, reading.values))


def _settings(sheet: Sheet, guide: UnitGuide, types: Array, valves: Array) -> Array:
    """In metres, in L/s or as a loss coefficient, by the type."""
    of_quantity = {"pressure": np.isin(types, _BY_PRESSURE), "flow": types == "fcv"}
    settings = np.full(len(sheet), np.nan)
    for name, where in (
        ("setting", valves),
        ("pressure_setting", of_quantity["pressure"]),
        ("flow_setting", of_quantity["flow"]),
        ("throttle_setting", types == "tcv"),
    ):
        if not where.any() or (reading := sheet.reading(name)) is None:
            continue
        reading = sheet.signed(reading, schema.Field(name, name, sign="not negative"), where)
        reading = _without_foreign_units(sheet, reading, of_quantity)
        sizes, is_bare = np.nan_to_num(reading.sizes, nan=1.0), np.isnan(reading.sizes)
        for quantity, these in of_quantity.items():
            if (bare := these & is_bare & (reading.values > 0)).any():
                unit = _unit_of(sheet, reading, quantity, guide, reading.values[bare])
                sizes[bare] = units.size(quantity, unit)
                sheet.take(
                    name, reading.match.column, "" if sheet.is_own and sizes[bare][0] == 1 else unit
                )
        settings = np.where(np.isnan(reading.values), settings, reading.values * sizes)
    return settings


def _with_untyped(sheet: Sheet, types: Array, valves: Array) -> Array:
    """The types, with one for the valves that have a setting and nothing else."""
    untyped = valves & (pd.isna(types) | (types == "isolation"))
    for field, proposed in (
        ("setting", "prv"),
        ("pressure_setting", "prv"),
        ("flow_setting", "fcv"),
    ):
        for match in sheet.candidates(field)[:1] if untyped.any() else ():
            is_named = field == "setting" or match.rank <= 0
            if is_named and (these := untyped & (sheet.parse(match)[0].values > 0)).any():
                types[these] = sheet.ask(
                    "device",
                    "valve_type",
                    _("It has a setting, and no type that regulates."),
                    these,
                    proposed=proposed,
                    proposal=meaning_in_words(proposed),
                    choices=(*schema.VALVE_TYPES, "isolation"),
                )
                untyped &= ~these
    if (untyped := untyped & pd.isna(types)).any():
        text = _("Valves with neither a type nor a setting are taken as isolation valves: {count}.")
        sheet.log.note(text.format(count=untyped.sum()), sheet.table.name)
    return np.where(untyped, "isolation", types)


def _with_regulation(sheet: Sheet, guide: UnitGuide, has_setting: Array) -> Array:
    """The statuses. In a GIS, "open" on a valve with a setting seldom means what it does to EPANET:
    held wide open. Seguia's and WNTR's own layers mean just that."""
    status = texts(sheet.rows, "status")
    doubtful = has_setting & (status == "open")
    if doubtful.any() and not sheet.is_written and not guide.wntr:
        answer = sheet.ask(
            "which-status",
            "status",
            _("It has a setting, and says open: it could be regulating, or fixed open."),
            doubtful,
            word=as_texts(sheet.given[sheet.columns["status"]][doubtful])[0] or "open",
            proposed="regulating",
            proposal=_("regulating"),
            choices=("open",),
        )
        status[doubtful] = "active" if answer == "regulating" else "open"
    return status


def _shut_by_opening(sheet: Sheet, valves: Array) -> Array:
    """Which valves have an opening of 0. One that is partly open is run wide open."""
    for match in [*sheet.candidates("opening"), *sheet.candidates("closure")][:1]:
        typed = each_distinct(
            sheet.words(match.column), lambda t: as_number(t.rstrip("% ")), np.nan
        )
        found = np.where(valves, typed.astype(float), np.nan)
        whole = 1 if np.nanmax(found, initial=0) <= 1 else 100
        opening = found if match.field == "opening" else whole - found
        if match.field == "opening" and not np.nan_to_num(found).any() and valves.sum() > 1:
            break  # a column that nobody filled in
        sheet.take(match.field, match.column)
        sheet.log.each(
            "warning",
            "throttled",
            sheet.rows[(opening > 0) & (opening < whole) & ("turn" not in fold(match.column))],
            _("It is partly closed, but is run wide open."),
            _("Give it the type tcv, with its loss coefficient as the setting."),
            field=match.field,
        )
        return np.asarray(opening == 0)
    return np.zeros(len(sheet), dtype=bool)


def read_valves(sheet: Sheet, guide: UnitGuide) -> None:
    """Fill in the valves' type and setting. An isolation valve is a throttle valve with no loss."""
    rows, valves = sheet.rows, is_kind(sheet.rows, "valve")
    types = _with_untyped(sheet, _types(sheet, valves), valves)
    settings = _settings(sheet, guide, types, valves)
    is_plain = (types == "isolation") | (types == "closed")
    regulates = np.isin(types, schema.VALVE_TYPES) & ((settings > 0) | (types == "gpv"))
    status = _with_regulation(sheet, guide, regulates)
    sheet.log.each(
        "warning",
        "fixed-open",
        rows[
            regulates
            & (status == "open")
            & np.isin(types, (*_BY_PRESSURE, "fcv"))
            & sheet.is_written
        ],
        _("Its status is open, so it ignores its setting unless a control says otherwise."),
        _("For it to regulate, set its status to “Regulating”."),
        field="status",
    )
    status[(types == "closed") | _shut_by_opening(sheet, is_plain)] = "closed"
    rows["status"], rows["valve_type"] = status, np.where(is_plain, "tcv", types)
    rows["setting"] = np.where(is_plain | (types == FITTING), 0, settings)
