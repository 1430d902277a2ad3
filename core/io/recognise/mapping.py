"""Checks what the user states about the layers."""

import codecs

import pyproj

from ...advice import with_flag
from ...i18n import _
from ...network import schema
from ...network.options import FORMULAS
from ...problems import Log
from ...questions import plain
from ..answers import values_for
from ..table import ReadOptions
from . import units
from .sheet import Sheet
from .values import fold
from .vocabulary import ROLES, quantity_of, synonyms

_NO_FIELDS = {"layer", "source", "raster", "geometry", "direction"}
"""What else an answer may be about."""
_READ_LATER = ("zones", "facilities", "customers")
"""The layers that are not among the network's."""


def check_read_options(options: ReadOptions, log: Log) -> None:
    """Refuse options with which no layer can be read."""
    faults = {
        "decimal": options.decimal not in (None, ".", ","),
        "headloss": options.headloss not in (None, *FORMULAS),
        "diameters": options.diameters not in (None, "inner", "nominal"),
        "tolerance_m": not 0 <= options.tolerance_m < float("inf"),
        "default_diam_mm": options.default_diam_mm is not None and not options.default_diam_mm > 0,
    }
    try:
        codecs.lookup(options.encoding or "utf-8")
    except LookupError:
        faults["encoding"] = True
    try:
        pyproj.CRS.from_user_input(options.crs or 4326)
    except pyproj.exceptions.CRSError:
        faults["crs"] = True
    for name in filter(faults.get, faults):
        text = _("The option {name} cannot be {value}.")
        log.error("option", text.format(name=name, value=getattr(options, name)), _("Correct it."))
    if any(faults.values()):
        log.raise_errors()


def check_mapping(options: ReadOptions, sheets: list[Sheet], log: Log) -> None:
    """Report the stated fields and units that name nothing, so that a typo changes no result."""
    for key in {**options.fields, **options.units}:
        role, _dot, field = key.rpartition(".")
        if not any(field in synonyms(name) for name in ROLES if role in ("", name)):
            text = _("The field mapping names {key}, which is not a field.").format(key=key)
            flag = "--field" if key in options.fields else "--unit"
            log.error(
                "mapping", text, with_flag(_("Write it like diam_mm or pipes.diam_mm."), flag)
            )
        elif key in options.units and fold(options.units[key]) not in units.spellings(
            quantity_of(field)
        ):
            text = _("{unit} is not a unit of {key}.").format(unit=options.units[key], key=key)
            allowed = ", ".join(units.names(quantity_of(field))) or "-"
            log.error("mapping", text, _("Use one of: {choices}.").format(choices=allowed))
        elif not role and (column := options.fields.get(key)):
            able = [sheet for sheet in sheets if field in synonyms(sheet.role)]
            if able and not any(fold(c) == fold(column) for s in able for c in s.table.cells):
                text = _("There is no column {column}.").format(column=column)
                cure = _("Correct it, or name its layer, like zones.{field}.").format(field=field)
                log.error("mapping", text, cure, field=field)
    _check_values(options, sheets, log)


def _check_values(options: ReadOptions, sheets: list[Sheet], log: Log) -> None:
    """Report the meanings that are given for a column that no layer has."""
    columns = {plain(name) for sheet in sheets for name in sheet.given}
    known = columns | {plain(field) for role in ROLES for field in synonyms(role)} | _NO_FIELDS
    for key in values_for(options, is_written=True)[-1]:
        role, _dot, rest = key.partition(".")
        name = plain(rest if role in ROLES else key)
        if role not in _READ_LATER and not any(name.startswith(f"{one}:") for one in known):
            text = _("A meaning is given for {key}, which no layer of the network has.")
            cure = _("Write it like STATUS:PROPOSED=planned, or customers.category:School=20.")
            log.warn("mapping", text.format(key=key), cure)


def warn_of_mapping(options: ReadOptions, name: str, log: Log) -> None:
    """An EPANET file has no columns, and states its own units."""
    stated = {
        key.rpartition(".")[2]
        for key in {**options.fields, **options.units}
        if "." not in key or key.partition(".")[0] not in _READ_LATER
    }
    if unused := sorted(stated & (schema.NODES.keys() | schema.LINKS.keys()) - {"demand_ls", "id"}):
        text = _(
            "An EPANET file states its own fields and units, so these are not applied: {names}."
        )
        log.warn(
            "mapping", text.format(names=", ".join(unused)), _("Correct its Units option."), name
        )
