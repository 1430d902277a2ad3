"""The themes that a result can be switched to, beside pressure and velocity."""

import numpy as np
import pandas as pd

from ..columns import Array, numbers
from ..hydraulics.results import Limits
from ..i18n import _
from ..network import schema
from ..network.model import Network
from . import themes
from .paring import pared
from .theme_names import LINK_THEMES, NODE_THEMES
from .themes import GREY, INK, Band, Test, Theme

_RAMP = ("#fde725", "#7ad151", "#22a884", "#2a788e", "#414487", "#440154")  # viridis
DISTINCT = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000", "#8c8c3c")


def _round_edges(values: Array) -> list[float]:
    """Class limits near the quantiles, rounded as far as still tells them apart."""
    low, high = values.min(), values.max()
    cuts = np.quantile(values, np.linspace(0, 1, len(_RAMP) + 1))
    gaps = np.maximum(np.fmin(np.diff(cuts)[:-1], np.diff(cuts)[1:]), max(high - low, 1e-3) / 1000)
    steps = np.maximum(10.0 ** np.floor(np.log10(gaps)), 1e-3)
    inner = np.unique((np.round(cuts[1:-1] / steps) * steps).round(3))
    inner = inner[(inner > low) & (inner < high)]
    return [
        float(np.floor(low / steps[0]) * steps[0]),
        *inner.tolist(),
        float(np.ceil(high / steps[-1]) * steps[-1]),
    ]


def graduated(rows: pd.DataFrame, field: str, unit: str, symbol: str, *where: Test) -> list[Band]:
    """Classes of a field, near its quantiles, for the rows `where` some tests hold."""
    values = themes.column(rows, field)[Band("", "", where).mask(rows)].dropna().to_numpy(float)
    if not len(values):
        return []
    edges = _round_edges(values)
    count = len(edges) - 1
    shades = np.linspace(len(_RAMP) - 1, 0, count).round().astype(int)[::-1]
    bands = []
    for at in range(count):
        tests = [*where, (field, ">=", edges[at] if at else -1e300)]
        if at < count - 1:
            tests.append((field, "<", edges[at + 1]))
        label = themes.span_label(edges[at], edges[at + 1], unit)
        bands.append(Band(label, _RAMP[shades[at]], tuple(tests), symbol=symbol, size_mm=2.8))
    return bands


def _measures(network: Network) -> dict[str, tuple[str, str, int]]:
    """The field, unit and decimals of each graduated theme."""
    quality = {"age": _("h"), "trace": "%"}.get(
        network.options.quality, network.options.chemical_unit
    )
    return {
        "head": ("head_m", _("m"), 1),
        "demand": ("demand_ls", _("L/s"), 2),
        "quality": ("quality", quality, 1),
        "flow": ("|flow_ls|", _("L/s"), 2),
        "unit_loss": ("hloss_mkm", _("m/km"), 1),
    }


def node_theme(name: str, network: Network, limits: Limits, *, at_a_time: bool = False) -> Theme:
    """The nodes by one of `NODE_THEMES`; by pressure if the result lacks that field."""
    field, unit, decimals = _measures(network).get(name, ("", "", 0))
    if at_a_time and name == "demand":
        field = "supply_ls"
    if field not in network.nodes:
        return pared(themes.pressure(limits), network.nodes)
    junction: Test = ("kind", "=", "junction")
    bands = graduated(
        network.nodes, field, unit, "circle", junction, ("verdict", "<>", "unsupplied")
    )
    bands += [
        Band(_("Unsupplied"), GREY, (junction, ("verdict", "=", "unsupplied")), "cross", 3.0),
        *themes.sources(),
    ]
    title = (
        _("Water age")
        if (name, network.options.quality) == ("quality", "age")
        else _(NODE_THEMES[name])
    )
    labels = (("", "id", None, ""), ("\n", field, decimals, f" {unit}"))
    return pared(Theme(f"{title} ({unit})", "Point", tuple(bands), labels), network.nodes)


def _size_name(rows: pd.DataFrame, size: float) -> str:
    is_alike = (rows["diam_mm"] == size) & (rows["kind"] == "pipe")
    nominal = np.unique(numbers(rows, "nominal_mm", 0)[is_alike])
    if len(nominal) > 1 or not nominal[0]:
        return _("Ø {size:.4g} mm").format(size=size)
    return _("DN {size:g}, {inner:g} mm inside").format(size=nominal[0], inner=round(size, 1))


def link_theme(name: str, network: Network, limits: Limits) -> Theme:
    """The links by one of `LINK_THEMES`."""
    rows, pipe, title = network.links, ("kind", "=", "pipe"), _(LINK_THEMES[name])
    if name == "velocity":
        return pared(themes.velocity(limits), rows)
    if name in ("flow", "unit_loss"):
        field, unit, decimals = _measures(network)[name]
        flowing = (("verdict", "<>", "closed"), ("verdict", "<>", "unsupplied"))
        bands = graduated(rows, field, unit, "solid", pipe, *flowing)
        bands += [
            Band(_("Closed"), INK, (("verdict", "=", "closed"),), "dot", badge="cross"),
            Band(_("Unsupplied"), GREY, (("verdict", "=", "unsupplied"),), "solid"),
            *themes.devices(*flowing),
        ]
        labels = (("", field, decimals, f" {unit}"),)
        return pared(
            Theme(f"{title} ({unit})", "LineString", tuple(bands), labels, arrows=True), rows
        )
    if name == "diameter":
        sizes = np.unique(rows["diam_mm"][rows["kind"] == "pipe"].dropna())
        bands = graduated(rows, "diam_mm", _("mm"), "solid", pipe)
        if len(sizes) <= len(DISTINCT):
            bands = [
                Band(_size_name(rows, size), colour, (pipe, ("diam_mm", "=", size)), "solid")
                for size, colour in zip(sizes, DISTINCT, strict=False)
            ]
    else:
        named = rows.get("material", pd.Series()).value_counts().index[: len(DISTINCT)]
        bands = [
            Band(
                _(schema.WORDS[text]) if text in schema.MATERIALS else text,
                colour,
                (pipe, ("material", "=", text)),
                "solid",
            )
            for text, colour in zip(named, DISTINCT, strict=False)
        ]
        bands.append(
            Band(
                _("Other or unknown"),
                GREY,
                (pipe, *(("material", "<>", text) for text in named)),
                "solid",
            )
        )
    is_ordered = not np.isnan(numbers(rows, "nominal_mm")[rows["kind"] == "pipe"]).any()
    label = ("DN ", "nominal_mm", 0, "") if is_ordered and len(rows) else ("Ø", "diam_mm", 0, "")
    return pared(Theme(title, "LineString", (*bands, *themes.devices()), (label,)), rows)
