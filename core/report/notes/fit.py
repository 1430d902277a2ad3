"""The findings of calibrate and compare_results, which both set values against others."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...geometry import Plane, extent
from ...i18n import N_, _
from ...network import schema
from ...network.tool_schema import TOOL_LAYERS
from ...operations.calibration import Calibration
from ...operations.comparison import Comparisons
from ...operations.differences import Differences
from ...operations.fit_warnings import gauge_names
from ...styles.layers import Layer, usual_length_m
from ...styles.themes import GREY, INK, ORANGE, Band, Geometry, Theme
from ...styles.value_themes import graduated
from ..findings import Findings
from ..note import Block, grid, layer_grid
from ..plots import BLUE, add_legend, picture, tidy
from .maps import diverging, map_over

_STATES = {
    "fitted": N_("Fitted"),
    "unchecked": N_("Rests on an unchecked gauge"),
    "doubtful": N_("Doubtful"),
    "bound": N_("At its bound"),
    "undetermined": N_("Not determined"),
}
_POINTS = ("down", "circle", "up")
"""The symbols of differences below, near and above zero."""


def _panels(titles: Sequence[str], x_label: str, y_label: str) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(9.5, 4.4), layout="constrained")
    panels = figure.subplots(1, len(titles), squeeze=False)[0]
    for axes, title in zip(panels, titles, strict=True):
        tidy(axes, f"{title}, {x_label}", f"{title}, {y_label}").set_box_aspect(1)
    return figure, list(panels)


def _diagonal(axes: Axes) -> None:
    span = min(axes.get_xlim()[0], axes.get_ylim()[0]), max(axes.get_xlim()[1], axes.get_ylim()[1])
    axes.plot(span, span, color=INK, linewidth=0.8, zorder=1)
    axes.set(xlim=span, ylim=span)


def _summary(found: Calibration) -> list[str]:
    """Only a parameter that can be relied on is given a ±."""
    lines = []
    for one in found.parameters.itertuples():
        if one.state == "fitted":
            text = _("{name}: {value:.4g} ± {error:.2g}, from {start:.4g}.")
        elif one.state == "unchecked":
            text = _("{name}: {value:.4g}, from {start:.4g}, if the gauges are right.")
        elif one.state == "doubtful":
            text = _("{name}: {value:.4g}, from {start:.4g}, but this is doubtful.")
        else:
            continue
        lines.append(
            text.format(name=one.label, value=one.value, error=one.uncertainty, start=one.start)
        )
    if names := dict.fromkeys(gauge_names(found.residuals[found.left_out])):
        lines.append(_("Left out: {gauges}.").format(gauges=", ".join(names)))
    return lines


def calibration_findings(found: Calibration) -> Findings:
    """The parameters with their uncertainty, and the errors before and after."""
    parameters, rows = found.parameters, found.residuals
    by_quantity, scores = dict(list(rows.groupby("quantity"))[::-1]), found.misfits
    figures = {
        f"{name}_error_{when}".upper(): score.root_mean_square
        for (name, when), score in scores.items()
    }
    figures["UNDETERMINED"] = (parameters["state"] == "undetermined").sum()
    theme = Theme(
        _("Residuals"),
        "Point",
        diverging("sigmas", 2, 5, "σ", _POINTS),
        (("", "id", None, ""), ("\n", "residual", 2, "")),
    )
    layer = Layer("residuals", found.worst, theme, 20 * usual_length_m(found.network))

    def blocks() -> list[Block]:
        figure, panels = _panels(
            [_(schema.WORDS[name]) for name in by_quantity], _("measured"), _("computed")
        )
        for axes, part in zip(panels, by_quantity.values(), strict=True):
            x = part["measured"].to_numpy()
            axes.plot(
                x, part["before"].to_numpy(), "x", color=ORANGE, markersize=5, label=_("Before")
            )
            axes.plot(x, part["after"].to_numpy(), "o", color=BLUE, markersize=4, label=_("After"))
            if len(out := part[found.left_out[part.index]]):
                ring = {"color": INK, "markersize": 10, "fillstyle": "none", "label": _("Left out")}
                axes.plot(out["measured"].to_numpy(), out["after"].to_numpy(), "o", **ring)
            _diagonal(axes)
            add_legend(axes)
        moments = {"before": _("Before"), "after": _("After")}
        is_kept = parameters["state"].isin(["fitted", "unchecked", "bound"])
        decimals = {
            "id": None,
            "quantity": None,
            "time_h": None,
            "measured": 2,
            "before": 2,
            "after": 2,
            "residual": 2,
        }
        return [
            grid(
                _("Parameters"),
                (_("Parameter"), None, parameters["label"]),
                (_("Count"), 0, parameters["rows"].map(len)),
                (_("Before"), 3, parameters["start"]),
                (_("After"), 3, parameters["value"]),
                (_("Standard error (%)"), 1, 100 * parameters["error"].where(is_kept)),
                (_("Verdict"), None, [_(_STATES[state]) for state in parameters["state"]]),
                marked=parameters["state"] != "fitted",
            ),
            _statistics(
                [f"{_(schema.WORDS[name])}, {moments[when].lower()}" for name, when in scores],
                [found.counts[name] for name, _when in scores],
                list(scores.values()),
            ),
            picture(_("Measured against computed"), figure),
            *map_over(found.network, layer),
            layer_grid(_("Residuals"), rows, TOOL_LAYERS["residuals"], decimals, found.outliers),
        ]

    return Findings(_summary(found), figures, blocks, {"residuals": layer}, result=found.result)


def _statistics(labels: list[str], counts: list[int], scores: list[Differences]) -> Block:
    return grid(
        _("Differences"),
        (_("Item"), None, labels),
        (_("Count"), 0, counts),
        (_("Mean"), 3, [one.mean for one in scores]),
        (_("Root mean square"), 3, [one.root_mean_square for one in scores]),
        (_("Largest"), 3, [one.largest for one in scores]),
    )


def difference_layer(rows: pd.DataFrame, layer: str, field: str, label: str, unit: str) -> Layer:
    """The "nodes" or the "links", by the difference in a field."""
    is_nodes = layer == "nodes"
    half = max(np.nan_to_num(rows["diff"].abs().quantile(0.95)), 0.02) / 2
    power = 10 ** np.floor(np.log10(half))
    large = float(max(step * power for step in (1, 2, 5) if step * power <= half * (1 + 1e-9)))
    bands = diverging(
        "diff", large / 5, large, _(unit), _POINTS if is_nodes else ("dash", "solid", "solid")
    )
    if field == "flow_ls":  # the sign follows the way in which a pipe happens to be drawn
        bands = tuple(graduated(rows, "|diff|", _(unit), "solid"))
    bands += (Band(_("No value"), GREY, (("diff", "is", None),), "cross" if is_nodes else "dot"),)
    geometry: Geometry = "Point" if is_nodes else "LineString"
    title = _("{name}, second minus first").format(name=label)
    corners = Plane(rows.crs, rows.geometry).xy(np.nan_to_num(extent(rows.geometry)).reshape(2, 2))
    usual = float(np.hypot(*np.ptp(corners, axis=0)) / np.sqrt(4 * max(len(rows), 1))) or 100.0
    return Layer(
        f"{layer[:-1]}_differences",
        rows,
        Theme(title, geometry, bands, (("", "diff", 2, ""),)),
        usual,
    )


def comparison_findings(compared: Comparisons) -> Findings:
    """The differences, their statistics, and the ids that did not match."""
    found = compared.layers
    layers = [difference_layer(o.rows, o.layer, o.field, o.label, o.unit) for o in found]
    summary = []
    figures: dict[str, float] = {}
    labels, scores = [one.label for one in found], [one.differences for one in found]
    unmatched = [
        (label, name, side)
        for one, label in zip(found, labels, strict=True)
        for side, names in ((_("First"), one.only_first), (_("Second"), one.only_second))
        for name in names
    ]
    for one, score in zip(found, scores, strict=True):
        prefix = one.layer[:-1].upper()
        figures[f"{prefix}_MEAN"] = score.mean
        figures[f"{prefix}_RMS"] = score.root_mean_square
        figures[f"{prefix}_LARGEST"] = score.largest
        if np.isfinite(score.largest):
            text = _("{name}: {count} matched. The largest difference is {value:.3f}, at {id}.")
            worst = one.rows["id"][one.rows["diff"].abs().idxmax()]
            summary.append(
                text.format(name=one.label, count=len(one.rows), value=score.largest, id=worst)
            )
    figures["UNMATCHED"] = compared.unmatched

    def blocks() -> list[Block]:
        figure, panels = _panels(labels, _("First").lower(), _("Second").lower())
        for axes, one in zip(panels, found, strict=True):
            axes.plot(
                one.rows["first"].to_numpy(),
                one.rows["second"].to_numpy(),
                "o",
                color=BLUE,
                markersize=4,
                alpha=0.7,
            )
            _diagonal(axes)
        decimals = {"id": None, "first": 3, "second": 3, "diff": 3}
        same_crs = [layer for layer in layers if layer.rows.crs == layers[0].rows.crs]
        return [
            _statistics(labels, [one.rows["diff"].count() for one in found], scores),
            picture(_("One against the other"), figure),
            *map_over(None, *same_crs),
            grid(
                _("Ids that did not match"),
                *(
                    (label, None, [row[at] for row in unmatched])
                    for at, label in enumerate((_("Item"), _("Id"), _("Only in")))
                ),
            ),
            *(
                layer_grid(
                    label,
                    layer.rows.sort_values("diff", key=abs, ascending=False),
                    TOOL_LAYERS[layer.name],
                    decimals,
                )
                for label, layer in zip(labels, layers, strict=True)
            ),
        ]

    return Findings(summary, figures, blocks, {layer.name: layer for layer in layers})
