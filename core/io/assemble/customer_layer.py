"""Reads meters, addresses or buildings: where each is, and whatever tells how much it draws."""

import re
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from ...columns import Array, numbers, texts
from ...geometry import Plane, point_xy
from ...i18n import _
from ...network import schema
from ...network.build.connect import nearest
from ...network.model import Network, true_shapes
from ...problems import Log, Problem, Question
from ...questions import plain, refuse_meaning
from ..formats.files import load
from ..recognise import units
from ..recognise.sheet import Sheet
from ..recognise.values import as_texts, each_distinct, fold, parse_number
from ..recognise.vocabulary import Match, mapped, word_in
from ..table import ReadOptions, Source
from . import shapes
from .finishing import ground_of
from .states import are_out_of_use
from .unread import name_the_unread

_VOLUME = re.compile("conso|consum|volum|billed|factur|m3|usage|[ch]cf|gal(lon)?s?$|lit(re|er|ro)s")
_SAME_PLACE_M = 0.01
"""Seguia's choice: a customer has not moved if it lies this near to where it was."""
_ABOVE_THE_SHORE_M = 10.0
"""Seguia's choice: among customers this high, a level of 0 is one that was never filled in."""
_AVERAGES: tuple[str, ...] = ("L/d", "m3/d", "gpd", "m3/month", "m3/quarter", "m3/yr")
_AVERAGES += tuple(f"{size}/{time}" for size in ("gal", "kgal", "ccf") for time in ("month", "yr"))
"""The units of a volume that was metered, which holds no peak."""
_LIKELY_UNITS = ((0.1, "L/s"), (3.0, "m3/d"), (40.0, "m3/month"), (np.inf, "m3/yr"))
"""Seguia's choice: the unit to propose, by the largest number that a household has in it."""


def _volume_columns(sheet: Sheet) -> list[Match]:
    """The columns that look like volumes under names of their own, the last first."""
    if sheet.stated(sheet.options.fields, "demand_ls") is not None:
        return []
    matches = [
        mapped(name, "demand_ls", "customers") for name in sheet.given if not sheet.fields_of(name)
    ]
    named = [m for m in matches if m.units or _VOLUME.search(fold(m.column))]
    return [m for m in reversed(named) if (sheet.parse(m)[0].values > 0).any()]


def _are_served(sheet: Sheet) -> Array:
    """Which rows are customers today: not cut off, and no meter on a main."""
    is_out = are_out_of_use(sheet)
    if is_out.any():
        text = _("Customers that are closed, cancelled or planned draw nothing: {count}.")
        sheet.log.note(text.format(count=is_out.sum()), sheet.table.name)
    categories = texts(sheet.rows, "category")
    is_bulk = each_distinct(categories, lambda name: word_in(name, "bulk_meter")).astype(bool)
    if (is_bulk := is_bulk & ~is_out & (numbers(sheet.rows, "demand_ls") > 0)).any():
        answer = sheet.ask(
            "bulk-meter",
            "demand_ls",
            _("“{value}” may be a meter on a main, whose water is counted again beyond it.").format(
                value=categories[is_bulk][0]
            ),
            is_bulk,
            word="bulk",
            proposed="ignore",
            proposal=_("leave it out"),
            choices=("keep",),
        )
        is_out |= is_bulk & (answer == "ignore")
    return np.asarray(~is_out)


def _volumes(sheet: Sheet, *, only_proportions: bool) -> None:
    reading = sheet.reading("demand_ls", sheet.candidates("demand_ls") or _volume_columns(sheet))
    if reading is None:
        return
    reading = sheet.signed(reading, schema.CUSTOMERS["demand_ls"])
    if not np.nan_to_num(reading.values).any():
        return
    if only_proportions and sheet.unit(reading) is None and np.isnan(reading.sizes).all():
        sheet.rows["demand_ls"] = reading.values
        return
    typical = np.median(reading.bare) if len(reading.bare) else 0
    likely = next(unit for most, unit in _LIKELY_UNITS if typical <= most)
    if (volume := units.volume_in(reading.match.column)) not in (None, "m3"):
        likely = f"{volume}/month"
    sheet.rows["demand_ls"] = sheet.convert(reading, "L/s", likely)
    sheet.rows["is_average"] = sheet.origin.units["demand_ls"] in _AVERAGES


def _of_category(sheet: Sheet, meaning: str | None) -> tuple[float, float]:
    """How many ordinary customers one of a category counts for, or else its demand."""
    if meaning is None:
        return np.nan, np.nan
    try:
        value, unit = parse_number(meaning, {".", ","})
        if value >= 0 and unit:
            return np.nan, value * units.size("flow", units.spellings("flow")[unit])
        if value >= 0:
            return value, np.nan
    except (ValueError, KeyError):
        pass
    allowed = [_("a number of ordinary customers"), _("a demand such as 2 m3/d")]
    refuse_meaning(meaning, allowed, sheet.log, sheet.table.name, sheet.columns["category"])
    return np.nan, np.nan


def _categories(sheet: Sheet) -> None:
    if sheet.text("category") is None:
        return
    column, rows = sheet.columns["category"], sheet.rows
    rows["category"], said = as_texts(sheet.given[column]), sheet.meanings(column)
    codes, names = pd.factorize(rows["category"])
    meant = [_of_category(sheet, said.get(plain(name), said.get("*"))) for name in names]
    rows["weight"], rows["category_ls"] = np.array([*meant, (np.nan, np.nan)])[codes].T


def _has_head_counts(sheet: Sheet) -> bool:
    return bool(sheet.candidates("population"))


def _topic(problem: Problem) -> str:
    if isinstance(problem, Question):
        return problem.key
    return problem.code if problem.severity == "warning" else problem.text


def _levels(sheet: Sheet, network: Network, options: ReadOptions) -> Array:
    """Each customer's own ground level, else the raster's, else that of an earlier run."""
    own = sheet.field(schema.CUSTOMERS["elev_m"], "m")
    levels = np.full(len(sheet), np.nan) if own is None or not np.nan_to_num(own).any() else own
    if (levels == 0).any() and np.nanmin(levels[levels != 0], initial=np.inf) > _ABOVE_THE_SHORE_M:
        levels = np.where(levels == 0, np.nan, levels)
    beside = network.study.beside.get("raster")
    raster = options.raster or (beside.source if beside else None)
    if np.isnan(levels).any() and raster is not None:
        places, told = true_shapes(sheet.rows), Log()
        ground = ground_of(network, places, replace(options, raster=raster), told)
        ground = ground[len(network.nodes) :]
        # If the nodes needed the raster too, what it leaves in doubt was told for them.
        known = set(map(_topic, sheet.log))
        for problem in told:
            if _topic(problem) not in known:
                sheet.log.add(problem)
        levels = np.where(np.isnan(levels), ground, levels)
    if np.isnan(levels).any() and (earlier := network.study.beside.get("earlier_customers")):
        levels = np.where(np.isnan(levels), _earlier_levels(sheet, earlier.source), levels)
    return levels


def _earlier_levels(sheet: Sheet, source: str) -> Array:
    """The levels of the customers at the same places in the file that the network is stored in."""
    table = load(source, "customers", ReadOptions(), Log())
    if table is None or "elev_m" not in table.cells:
        return np.full(len(sheet), np.nan)
    places = table.shapes.to_numpy()
    plane = Plane(table.shapes.crs, places)
    same = nearest(
        plane.xy(point_xy(places)), plane.xy(point_xy(true_shapes(sheet.rows))), _SAME_PLACE_M
    )
    return np.asarray(np.append(numbers(table.cells, "elev_m"), np.nan)[same])


def read_customers(
    source: Source, network: Network, options: ReadOptions, log: Log, *, has_total: bool
) -> gpd.GeoDataFrame | None:
    """Points in the network's CRS; None if the layer is refused."""
    table = load(source, "customers", options, log)
    if table is not None:
        table = shapes.of_dimension(table, "customers", (shapes.POINTS, shapes.POLYGONS), log)
    if table is None:
        return None
    sheet = Sheet(table, "customers", "customers", options, log)
    sheet.read_ids("")
    shapes.read_points(sheet)
    shapes.align([sheet], options, network.nodes)
    shapes.as_sites(sheet)
    _categories(sheet)
    _volumes(sheet, only_proportions=has_total and not _has_head_counts(sheet))
    for name in ("population", "properties"):
        found = sheet.number(schema.Field(name, name, sign="not negative"))
        if found is not None and np.nan_to_num(found).any():
            sheet.rows[name] = found
    if (patterns := sheet.ids("pattern")) is not None:
        sheet.rows["pattern"] = each_distinct(patterns, str)
    sheet.rows["elev_m"] = _levels(sheet, network, options)
    is_served = _are_served(sheet)
    sheet.tell()
    name_the_unread(sheet)
    return sheet.rows[is_served].reset_index(drop=True)
