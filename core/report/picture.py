"""Draws result layers as a picture, from the same themes as the QGIS styles."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from textwrap import shorten
from typing import Any

import numpy as np
import shapely
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline

from ..columns import Array, numbers, texts
from ..geometry import Plane, point_xy
from ..i18n import _, format_number
from ..io.staging import staged
from ..network.model import is_schematic
from ..styles.layers import Layer
from ..styles.symbols import OUTLINES
from ..styles.themes import AREA_EDGE, HALO, INK, Band, pipe_width_mm
from .plots import BLUE, save_figure

_POINTS_PER_MM = 72 / 25.4
"""By definition: 72 points to the inch."""
_MARKERS: dict[str, Any] = {
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "up": "^",
    "down": "v",
    "cross": "X",
    **{name: [*outline, outline[0]] for name, outline in OUTLINES.items()},
}
_DASHES: dict[str, Any] = {"dash": (0, (3.2, 1.3)), "dot": (0, (0.8, 1.0))}
_SMALL_MM = 1.5
"""Seguia's choice: a full outline would hide the colour of a smaller symbol."""
_MOST_ARROWS = 600
"""Seguia's choice: more would hide the pipes, and each is drawn by itself."""
_LARGEST_KEY_MM = 5.0
"""Seguia's choice: the largest symbol that fits a legend's line."""
_TITLE_LETTERS = 30
"""Seguia's choice: what fits across the legend, in bold."""
_NOTE_LINES, _NOTE_LETTERS = 4.5, 130
"""Seguia's choice: what fits under the map at full size."""
_MAP_HEIGHT_IN = 7.0
"""Seguia's choice: with its title and notes, the map fits a landscape page."""


def save_map(layers: Mapping[str, Layer], path: Path, title: str, notes: Sequence[str]) -> None:
    """Write a PNG, SVG or PDF of the map, with its legend, scale bar and notes."""
    figure = map_figure(layers.values(), (0.115, 0.925), 13)
    plain = {"color": INK, "parse_math": False}
    figure.text(0.025, 0.95, title, fontsize=16, fontweight="bold", **plain)
    half = (len(notes) + 1) // 2
    notes = [
        shorten(line, _NOTE_LETTERS, placeholder="…") if len(line) > _NOTE_LETTERS else line
        for line in notes
    ]
    size = 9 * min(_NOTE_LINES / max(half, 1), 1)
    for left, lines in ((0.025, notes[:half]), (0.47, notes[half:])):
        figure.text(
            left, 0.105, "\n".join(lines), fontsize=size, va="top", linespacing=1.5, **plain
        )
    with staged(path) as draft:
        save_figure(figure, draft)


def _is_drawn(layer: Layer) -> bool:
    """Every customer or repair would hide the network on one page; those cut off are its point."""
    is_everyone = layer.name == "customers" and len(layer.theme.bands) > 1
    return layer.name not in ("repairs", "assumptions") and not is_everyone


def map_figure(
    layers: Iterable[Layer], span: tuple[float, float] = (0.01, 0.99), width_in: float = 10.5
) -> Figure:
    """A map with its legend and scale bar, over this `span` of the figure's height."""
    (bottom, top), legend_at = span, 1 - 2.86 / width_in
    figure = Figure(figsize=(width_in, _MAP_HEIGHT_IN / (top - bottom)), dpi=130)
    axes = figure.add_axes((0.02, bottom, legend_at - 0.025, top - bottom))
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()
    drawn = [layer for layer in layers if len(layer.rows) and _is_drawn(layer)]
    plane = Plane(drawn[0].rows.crs, drawn[0].rows.geometry)
    painters = {"Point": _draw_nodes, "LineString": _draw_links, "MultiPolygon": _draw_areas}
    legends = [painters[layer.geometry](axes, layer, plane) for layer in drawn]
    axes.margins(0.05)
    axes.autoscale_view()
    if not any(is_schematic(layer.rows).any() for layer in drawn):
        _draw_scale(axes)
    legends = [(textwrap.fill(name, _TITLE_LETTERS), handles) for name, handles in legends]
    heights_in = [0.39 + 0.21 * (len(handles) + name.count("\n")) for name, handles in legends]
    shrink = min(_MAP_HEIGHT_IN / sum(heights_in), 1)
    for (name, handles), height_in in zip(legends, heights_in, strict=True):
        legend = figure.legend(
            handles=handles,
            title=name,
            loc="upper left",
            bbox_to_anchor=(legend_at, top),
            frameon=False,
            alignment="left",
            fontsize=9.5 * shrink,
            title_fontsize=10 * shrink,
            handlelength=2.6,
            labelcolor=INK,
        )
        legend.get_title().set(fontweight="bold", color=INK)
        top -= shrink * height_in / figure.get_figheight()
    return figure


def _marker(band: Band, shape: str, size_mm: float) -> dict[str, Any]:
    if shape == "ring":
        ring = {"markerfacecolor": "none", "markeredgecolor": band.colour, "markeredgewidth": 1.8}
        return {"marker": "o", "markersize": size_mm * _POINTS_PER_MM * 0.8, **ring}
    return {
        "marker": _MARKERS[shape],
        "markersize": size_mm * _POINTS_PER_MM * (0.72 if shape == "diamond" else 0.9),
        "markerfacecolor": band.colour,
        "markeredgecolor": INK if shape == "circle" else "white",
        "markeredgewidth": 0.5 if size_mm > _SMALL_MM else 0.15,
    }


def _draw_nodes(axes: Axes, layer: Layer, plane: Plane) -> tuple[str, list[Any]]:
    rows, handles = layer.rows, []
    xy = plane.xy(point_xy(rows.geometry.to_numpy()))
    crowding = float(np.clip(np.sqrt(300 / len(rows)), 0.3, 1))
    for band in layer.theme.bands:
        mask = band.mask(rows)
        if mask.any():
            size = band.size_mm * (1 if band.colour == INK else crowding)
            # As artists they do not widen the view, which is that of the pipes and the areas.
            axes.add_artist(
                Line2D(
                    *xy[mask].T,
                    linestyle="",
                    zorder=5 if band.symbol == "circle" else 6,
                    **_marker(band, band.symbol, size),
                )
            )
        handles.append(
            Line2D(
                [],
                [],
                linestyle="",
                label=f"{band.label} ({mask.sum()})",
                **_marker(band, band.symbol, min(band.size_mm, _LARGEST_KEY_MM)),
            )
        )
    is_source = np.isin(texts(rows, "kind"), ("reservoir", "tank"))
    pressure = np.where(is_source | (layer.name != "nodes"), np.nan, numbers(rows, "press_m"))
    named = {row: str(rows["id"].iloc[row]) for row in np.flatnonzero(is_source)[:20]}
    if layer.name == "warnings":  # the feature and the time, as the legend has the kind
        named = dict(enumerate("\n".join(text.split("\n")[::2]) for text in rows["label"][:20]))
    if np.isfinite(pressure).any():
        for row in (np.nanargmin(pressure), np.nanargmax(pressure)):
            named[row] = f"{rows['id'].iloc[row]}: " + _("{value:.2f} m").format(
                value=pressure[row]
            )
    halo = [patheffects.withStroke(linewidth=3, foreground="white")]
    for row, text in named.items():
        place: dict[str, Any] = {"xytext": (8, 5)}
        if layer.name == "warnings":
            place = {"xytext": (0, -12), "ha": "center", "va": "top"}
        elif xy[row, 0] >= np.nanquantile(xy[:, 0], 0.95):  # clear of the legend
            place = {"xytext": (0, 11), "ha": "center"}
        axes.annotate(
            text,
            tuple(xy[row]),
            textcoords="offset points",
            fontsize=9,
            color=INK,
            path_effects=halo,
            zorder=9,
            parse_math=False,
            **place,
        )
    return layer.theme.title, handles


def _draw_links(axes: Axes, layer: Layer, plane: Plane) -> tuple[str, list[Any]]:
    rows, handles = layer.rows, []
    lines, bores = plane.shapes(rows.geometry), numbers(rows, "diam_mm")
    widths = pipe_width_mm(bores) * _POINTS_PER_MM
    for band in layer.theme.bands:
        mask, dashes = band.mask(rows), _DASHES.get(band.symbol, "solid")
        paths = [shapely.get_coordinates(line) for line in lines[mask]]
        if band.symbol == "alert":
            axes.add_collection(
                LineCollection(
                    paths, colors=HALO, linewidths=widths[mask] + 5, capstyle="round", zorder=2
                )
            )
        if paths:
            axes.add_collection(
                LineCollection(
                    paths,
                    colors=band.colour,
                    linewidths=widths[mask],
                    linestyles=[dashes],
                    zorder=3,
                )
            )
        badge = _marker(band, band.badge, 4) if band.badge else {}
        if badge:
            axes.plot(*_along(lines[mask], 0.5).T, linestyle="", zorder=7, **badge)
        halo = []
        if band.symbol == "alert":
            halo.append(patheffects.withStroke(linewidth=7, foreground=HALO))
        handles.append(
            Line2D(
                [],
                [],
                color=band.colour,
                linewidth=2.2,
                linestyle=dashes,
                path_effects=halo,
                label=f"{band.label} ({mask.sum()})",
                **badge,
            )
        )
    if layer.theme.arrows:
        _draw_arrows(axes, lines, numbers(rows, "flow_ls", 0), widths)
        handles.append(
            Line2D(
                [], [], linestyle="", marker=">", color=INK, markersize=5, label=_("Flow direction")
            )
        )
    if np.isfinite(bores).any():
        handles += [
            Line2D(
                [],
                [],
                color="#6b7680",
                linewidth=float(pipe_width_mm(bore)) * _POINTS_PER_MM,
                label=_("Ø {size:.4g} mm").format(size=bore),
            )
            for bore in np.unique(np.nanquantile(bores, (0, 0.75, 1), method="nearest"))
        ]
    return layer.theme.title, handles


def _along(lines: Array, fraction: float) -> Array:
    return point_xy(shapely.line_interpolate_point(lines, fraction, normalized=True))


def _draw_arrows(axes: Axes, lines: Array, flows: Array, widths: Array) -> None:
    bounds = shapely.total_bounds(lines)
    visible = (np.abs(flows) > 0.001) & (shapely.length(lines) > max(bounds[2:] - bounds[:2]) / 45)
    rows = np.flatnonzero(visible)[:_MOST_ARROWS]
    heading = (_along(lines[rows], 0.51) - _along(lines[rows], 0.49)) * np.sign(flows[rows, None])
    for middle, (east, north), width in zip(
        _along(lines[rows], 0.5), heading, widths[rows], strict=True
    ):
        turned = np.array([1, -0.7 + 0.65j, -0.7 - 0.65j, 1]) * np.exp(1j * np.arctan2(north, east))
        head = Outline(np.column_stack([turned.real, turned.imag]), closed=True)
        axes.plot(
            *middle,
            marker=head,
            markersize=5.5 + width,
            color=INK,
            markeredgecolor="white",
            markeredgewidth=0.6,
            zorder=4,
        )


def _draw_areas(axes: Axes, layer: Layer, plane: Plane) -> tuple[str, list[Any]]:
    handles = []
    for band in layer.theme.bands:
        shapes = plane.shapes(layer.rows.geometry[band.mask(layer.rows)])
        look: dict[str, Any] = {"facecolor": band.colour, "edgecolor": AREA_EDGE, "linewidth": 0.6}
        axes.add_collection(PatchCollection(_patches(shapes), zorder=1, **look))
        handles.append(Patch(label=band.label, **look))
    if layer.name == "loops":
        middles = point_xy(shapely.point_on_surface(plane.shapes(layer.rows.geometry)))
        for name, xy in zip(layer.rows["id"][:80], middles, strict=False):
            if np.isfinite(xy).all():
                axes.text(
                    *xy, name, color=BLUE, fontsize=12, fontweight="bold", ha="center", va="center"
                )
    return layer.theme.title, handles


def _patches(shapes: Array) -> list[PathPatch]:
    return [
        PathPatch(
            Outline.make_compound_path(
                *(
                    Outline(shapely.get_coordinates(ring), closed=True)
                    for ring in shapely.get_rings(polygon)
                )
            )
        )
        for polygon in shapely.normalize(shapely.get_parts(shapes))
    ]


def _draw_scale(axes: Axes) -> None:
    axes.apply_aspect()
    width = float(np.ptp(axes.get_xlim()))
    power = 10 ** np.floor(np.log10(width / 5))
    metres = max(power * step for step in (1, 2, 5) if power * step <= width / 5)
    left = 0.93 - metres / width
    place: dict[str, Any] = {"transform": axes.transAxes, "color": INK}
    axes.plot([left, left, 0.93, 0.93], [0.04, 0.03, 0.03, 0.04], linewidth=1.2, **place)
    label = f"{format_number(metres)} {_('m')}"
    axes.text((left + 0.93) / 2, 0.04, label, ha="center", fontsize=9, **place)
    axes.plot([0.97], [0.04], marker=(3, 0, 0), markersize=13, **place)
    axes.text(0.97, 0.065, _("N"), ha="center", fontsize=10, **place)
