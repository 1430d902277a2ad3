"""The quantities and the cost of laying a network."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..columns import Array, numbers
from ..i18n import _
from ..io.assemble.small_tables import new_pipes, open_sheet, read_fields
from ..io.table import ReadOptions, Source
from ..network import schema
from ..network.model import Network, is_kind
from ..problems import Log, refusal
from ..units import DAYS_PER_YEAR, HOURS_PER_DAY, MM_PER_M
from .guard import refuse_impossible
from .prices import families
from .pricing import priced

_MA_PER_A = 1000
"""By definition."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Works:
    """How pipes are laid, and the unit prices. A price that is None leaves its item unpriced."""

    existing_field: str | None
    digging_price: float | None
    bedding_price: float | None
    backfill_price: float | None
    road_price: float | None
    road_pct: float
    fittings_pct: float
    contingency_pct: float
    items: Source | None
    extra_width_m: float
    extra_depth_m: float
    bed_m: float
    anode_price: float | None
    current_ma_m2: float
    anode_ma: float
    anode_years: float
    anode_ah_kg: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Bill:
    """What is to be built, and its cost."""

    sizes: pd.DataFrame
    """A row per make."""
    lines: pd.DataFrame
    """item, unit, count, price and amount, of all that is not a pipe."""
    anode_kg: float
    works: float
    contingencies: float
    cost: float
    """The works and the contingencies."""


def anode_count(surface_m2: Array, current_ma_m2: float, anode_ma: float) -> Array:
    """The sacrificial anodes that give a steel surface its current (Algerian practice)."""
    return np.asarray(np.ceil(np.round(surface_m2 * current_ma_m2 / anode_ma, 9)))


def anode_mass_kg(current_ma: float, years: float, useful_ah_kg: float) -> float:
    """The metal that an anode gives up in its life: its charge over the metal's useful capacity,
    by Faraday's law."""
    return current_ma / _MA_PER_A * years * (DAYS_PER_YEAR * HOURS_PER_DAY) / useful_ah_kg


def _check(works: Works, log: Log) -> None:
    refuse_impossible(
        log,
        positive=[
            (_("Output of an anode (mA)"), works.anode_ma),
            (_("Life of an anode (years)"), works.anode_years),
            (_("Useful capacity of its metal (Ah/kg)"), works.anode_ah_kg),
        ],
        not_negative=[
            (_("Trench width minus the diameter (m)"), works.extra_width_m),
            (_("Thickness of the sand bedding (m)"), works.bed_m),
            (_("Protection current (mA/m²)"), works.current_ma_m2),
            (_("Length under roads (%)"), works.road_pct),
            (_("Fittings (% of the pipes)"), works.fittings_pct),
            (_("Contingencies (% of the works)"), works.contingency_pct),
        ],
    )


def _items(
    source: Source | None, options: ReadOptions, log: Log
) -> list[tuple[str, str, float, float]]:
    if source is None:
        return []
    specs = (
        schema.Field("item", "", type="text", always=True),
        schema.Field("count", "", sign="not negative", always=True),
        schema.Field("price", "", sign="not negative"),
    )
    rows = read_fields(open_sheet(source, "items", options, log), specs)
    return [
        (item, "", count, price)
        for item, count, price in rows[["item", "count", "price"]].to_numpy()
    ]


def bill_of_quantities(
    network: Network, prices: pd.DataFrame, works: Works, options: ReadOptions, log: Log
) -> Bill:
    """Pipes, trenches, anodes and other items; then fittings and contingencies as percentages."""
    _check(works, log)
    links = network.links
    is_new = new_pipes(links, works.existing_field, log)
    pipes, extras = links[is_new], _items(works.items, options, log)
    for field, text in (
        ("diam_mm", _("It has no diameter.")),
        ("length_m", _("It has no length, and none can be measured.")),
    ):
        log.each(
            "error",
            "missing-value",
            pipes[np.isnan(numbers(pipes, field))],
            text,
            _("Fill it in."),
            field=field,
        )
    log.raise_errors()
    if not len(pipes):
        raise refusal("empty", _("There is no pipe to lay."), _("Mark fewer pipes as existing."))
    if works.bed_m >= works.extra_depth_m:
        raise refusal(
            "option", _("The bedding leaves no cover over the pipe."), _("Deepen the trench.")
        )
    keys = ["material", "nominal_mm", "pn", "diam_mm", "price"]
    makes = priced(pipes, prices, options, log).groupby(keys, as_index=False, dropna=False)
    sizes = makes["length_m"].sum()
    outer, length = sizes["nominal_mm"] / MM_PER_M, sizes["length_m"]
    ground_m2 = (outer + works.extra_width_m) * length
    sizes = sizes.assign(
        amount=length * sizes["price"],
        digging_m3=ground_m2 * (outer + works.extra_depth_m),
        bedding_m3=ground_m2 * works.bed_m,
        road_m2=ground_m2 * works.road_pct / 100,
    )
    sizes["backfill_m3"] = sizes["digging_m3"] - sizes["bedding_m3"] - np.pi / 4 * outer**2 * length
    is_steel = families(sizes["material"].to_numpy()) == "steel"
    steel_m2 = np.where(is_steel, np.pi * outer * length, 0.0)
    sizes["anodes"] = anode_count(steel_m2, works.current_ma_m2, works.anode_ma)
    total = sizes.sum(numeric_only=True)
    rows = [
        (
            _("Fittings, {share:g} % of the pipes").format(share=works.fittings_pct),
            "",
            1,
            total["amount"] * works.fittings_pct / 100,
        ),
        (_("Excavation"), "m³", total["digging_m3"], works.digging_price),
        (_("Sand bedding"), "m³", total["bedding_m3"], works.bedding_price),
        (_("Backfill"), "m³", total["backfill_m3"], works.backfill_price),
        (_("Road reinstatement"), "m²", total["road_m2"], works.road_price),
        (_("Sacrificial anodes"), "", total["anodes"], works.anode_price),
        *extras,
    ]
    lines = pd.DataFrame(rows, columns=["item", "unit", "count", "price"]).astype(
        {"count": float, "price": float}
    )
    lines = lines[lines["count"] > 0].assign(amount=lambda kept: kept["count"] * kept["price"])
    if lines["price"].isna().any():
        text = _("These have no price, and are not in the total: {items}.")
        log.warn("unpriced", text.format(items=", ".join(lines["item"][lines["price"].isna()])))
    if devices := (~is_kind(links, "pipe")).sum():
        log.note(
            _("Pumps and valves, {count} in all, count only if listed as other items.").format(
                count=devices
            )
        )
    cost = total["amount"] + lines["amount"].sum()
    contingencies = cost * works.contingency_pct / 100
    return Bill(
        sizes=sizes,
        lines=lines,
        anode_kg=anode_mass_kg(works.anode_ma, works.anode_years, works.anode_ah_kg),
        works=cost,
        contingencies=contingencies,
        cost=cost + contingencies,
    )
