"""Charts for the panel: values over time, a pattern and a curve."""

import io
from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..columns import Array, positions
from ..hydraulics.series import quantities
from ..hydraulics.solution import Solution, solved
from ..i18n import _
from ..network import schema
from ..styles.themes import INK, ORANGE, PURPLE, VERMILION
from ..styles.value_themes import DISTINCT
from .plots import BLUE, save_figure, tidy

Feature = tuple[str, str]
"""Its layer and its id."""
_SHOWN = {
    "junction": ("press_m", "supply_ls"),
    "tank": ("depth_m", "supply_ls"),
    "reservoir": ("supply_ls", "head_m"),
    "pipe": ("flow_ls", "veloc_ms"),
    "pump": ("flow_ls",),
    "valve": ("flow_ls",),
}
"""What is drawn of a feature; among several, only the first."""
_MEASURED = {"pressure": ("nodes", "press_m"), "flow": ("links", "flow_ls")}
_DASHES = ("-", "--", ":", "-.")
_HOURS = {"steps": [1, 1.2, 2, 2.4, 3, 6, 10]}


def _png(figure: Figure) -> bytes:
    picture = io.BytesIO()
    save_figure(figure, picture, format="png")
    return picture.getvalue()


def _values(result: Solution, feature: Feature, field: str) -> Array | None:
    layer, name = feature
    (row,) = positions(getattr(result.network, layer)["id"], [name])
    key = layer, "press_m" if field == "depth_m" else field
    series = quantities(result.network, solved(result)).get(key)
    return None if row < 0 or series is None else series()[:, row]


def _kind(results: Mapping[str, Solution], feature: Feature) -> str | None:
    for rows in (getattr(result.network, feature[0]) for result in results.values()):
        if (row := positions(rows["id"], [feature[1]])[0]) >= 0:
            return str(rows["kind"].iloc[row])
    return None


def _finish(axes: Axes, field: str, kinds: set[str], first: Solution) -> None:
    labels = {
        name: one.label
        for layer in ("nodes", "links")
        for name, one in schema.LAYERS[layer].items()
    }
    title = _("Water depth (m)") if field == "depth_m" else _(labels[field])
    axes.set_title(title, loc="left", fontsize=10, color=INK)
    limits, bounds = first.limits, []
    if limits and field == "press_m":
        bounds = [(limits.min_pressure_m, ORANGE), (limits.max_pressure_m, PURPLE)]
    elif limits and field == "veloc_ms" and "pipe" in kinds:
        bounds = [(limits.min_velocity_ms, ORANGE), (limits.max_velocity_ms, VERMILION)]
    for limit, colour in bounds:
        axes.axhline(limit, color=colour, linewidth=0.8, linestyle=(0, (6, 4)))
    tidy(axes)
    axes.margins(x=0, y=0.12)
    axes.xaxis.set_major_locator(MaxNLocator(9, **_HOURS))
    legend = axes.legend(frameon=False, fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
    for text in legend.get_texts():
        text.set_parse_math(False)


def time_figure(
    results: Mapping[str, Solution], features: Sequence[Feature], measured: pd.DataFrame | None
) -> Figure:
    """Features over time, a colour for each, in some scenarios, a dash for each; and as points,
    what was measured there. `measured` has id, quantity, time_h and measured."""
    first = next(iter(results.values()))
    kinds = {one: kind for one in features if (kind := _kind(results, one))}
    fields = {one: _SHOWN[kind][: 1 if len(kinds) > 1 else 2] for one, kind in kinds.items()}
    if "quality" in first.network.nodes:
        fields = {one: (*some, "quality") for one, some in fields.items()}
    names = list(dict.fromkeys(name for some in fields.values() for name in some))
    figure = Figure(figsize=(7.2, min(0.7 + 1.8 * len(names), 5.4)), dpi=100, layout="constrained")
    panels = dict(
        zip(names, figure.subplots(len(names), sharex=True, squeeze=False)[:, 0], strict=True)
    )
    for (feature, some), colour in zip(fields.items(), cycle(DISTINCT), strict=False):
        for field in some:
            name, flows = f"{_(schema.WORDS[kinds[feature]])} {feature[1]}", None
            for (scenario, result), dash in zip(results.items(), cycle(_DASHES), strict=False):
                if (values := _values(result, feature, field)) is not None:
                    label = f"{name} [{scenario}]" if len(results) > 1 else name
                    hours, flows = solved(result).times_s / 3600, values
                    panels[field].plot(
                        hours,
                        values,
                        dash,
                        color=colour,
                        label=label,
                        marker="o" if len(hours) == 1 else "",
                    )
            for quantity, (layer, of) in _MEASURED.items():
                if (
                    measured is not None
                    and flows is not None
                    and (layer, of) == (feature[0], field)
                ):
                    rows = measured[
                        (measured["id"] == feature[1]) & (measured["quantity"] == quantity)
                    ]
                    # A meter gives no direction, so a flow takes the model's usual one.
                    sign = -1 if field == "flow_ls" and np.nansum(flows) < 0 else 1
                    if len(rows):
                        label = _("{name}, measured").format(name=name)
                        points = rows["time_h"].to_numpy(), sign * rows["measured"].to_numpy()
                        panels[field].plot(
                            *points, "o", color=colour, mfc="white", ms=4.5, label=label
                        )
    for field, axes in panels.items():
        _finish(axes, field, set(kinds.values()), first)
    axes.set_xlabel(_("Time from the start (h)"), color=INK)
    return figure


def time_chart(
    results: Mapping[str, Solution], features: Sequence[Feature], measured: pd.DataFrame | None
) -> bytes | None:
    """That figure as a PNG; None if no result has any of the features."""
    is_known = any(_kind(results, feature) for feature in features)
    return _png(time_figure(results, features, measured)) if is_known else None


def _small_axes(x_label: str, y_label: str) -> Axes:
    return tidy(
        Figure(figsize=(4.6, 3.4), dpi=100, layout="constrained").subplots(), x_label, y_label
    )


def pattern_chart(factors: Sequence[float], step_h: float) -> bytes:
    """A PNG of a pattern's factors, with their mean."""
    axes = _small_axes(_("Time from the start (h)"), _("Factor"))
    if factors:
        axes.stairs(factors, np.arange(len(factors) + 1) * step_h, fill=True, color=BLUE, alpha=0.8)
        axes.axhline(mean := float(np.mean(factors)), color=INK, linewidth=1, linestyle="--")
        title = _("Mean: {mean:.3g}. Maximum: {most:.3g}.").format(mean=mean, most=max(factors))
        axes.set_title(title, loc="left", fontsize=10, color=INK)
    axes.margins(x=0)
    axes.xaxis.set_major_locator(MaxNLocator(9, **_HOURS))
    return _png(axes.figure)


def pump_line(flows: Array, heads: Array) -> tuple[Array, Array]:
    """The curve that EPANET makes of a pump's points: a power law through one point, or through
    three that start at no flow; else straight lines (EPANET 2.2 manual, section 3.1)."""
    if len(flows) == 1:
        flows, heads = flows[0] * np.array([0, 1, 2]), heads[0] * np.array([4 / 3, 1, 0])
    if len(flows) != 3 or flows[0] != 0:
        return flows, heads
    drops = heads[0] - heads[1:]
    exponent = np.log(drops[1] / drops[0]) / np.log(flows[2] / flows[1])
    along = np.linspace(0, flows[2], 60)
    return along, heads[0] - drops[0] * (along / flows[1]) ** exponent


def curve_chart(points: Array, labels: tuple[str, str], *, is_pump: bool) -> bytes:
    """A PNG of a curve's points, in order of x. `is_pump` says that they make a pump's curve."""
    axes = _small_axes(*labels)
    if len(points):
        axes.plot(*(pump_line(*points.T) if is_pump else points.T), color=BLUE, linewidth=1.8)
        axes.plot(*points.T, "o", color=INK, clip_on=False)
        axes.set_xlim(left=min(0, points[:, 0].min()))
        axes.set_ylim(bottom=min(0, points[:, 1].min()))
    return _png(axes.figure)
