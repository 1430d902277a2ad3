"""Elevations for the junctions: from a grid, from Z values, or from survey points."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from scipy.sparse.csgraph import laplacian
from scipy.sparse.linalg import spsolve
from scipy.spatial import QhullError

from ...columns import Array, numbers
from ...geometry import line_ends
from ...i18n import _
from ...problems import Log
from ..audit import ELEVATIONS_M
from ..marks import without_mark
from ..model import Network, is_kind, is_schematic, link_ends
from ..topology import graph, joined_to
from .connect import nearest

CellReader = Callable[[Array, Array], Array]
"""Gives the values of a grid's cells by row and column; NaN where it has no data."""


def sample_grid(read: CellReader, shape: tuple[int, int], row: Array, column: Array) -> Array:
    """Bilinear values at positions counted in cells from the grid's top left corner.

    Neighbours beyond the edge or without data are left out; a point whose own cell has no data
    gets NaN.
    """
    found = np.full(len(row), np.nan)
    inside = (row >= 0) & (row <= shape[0]) & (column >= 0) & (column <= shape[1])
    row, column = row[inside] - 0.5, column[inside] - 0.5
    rows = np.floor(row)[:, None] + [0, 0, 1, 1]
    columns = np.floor(column)[:, None] + [0, 1, 0, 1]
    weights = (1 - np.abs(row[:, None] - rows)) * (1 - np.abs(column[:, None] - columns))
    cells = (
        np.clip(axis, 0, size - 1).astype(int).ravel()
        for axis, size in zip((rows, columns), shape, strict=True)
    )
    values = read(*cells).reshape(-1, 4)
    values[np.abs(values) >= 9_000_000] = np.nan  # no-data marks that the file does not declare
    values[np.isin(values, (-99, -999, -9999, -32768, -32767))] = np.nan
    has_data = ~np.isnan(values) & (weights >= weights.max(axis=1, keepdims=True, initial=0))
    weights[np.isnan(values)] = 0
    total = np.where(has_data.any(axis=1), weights.sum(axis=1), np.nan)
    found[inside] = (np.nan_to_num(values) * weights).sum(axis=1) / total
    return found


def from_z(network: Network) -> Array:
    """Each node's own Z, else the mean Z of the pipe ends at it. Zero is what no Z looks like."""
    own = shapely.get_z(network.nodes.geometry.to_numpy())
    ends = pd.Series(line_ends(network.links.geometry.to_numpy())[..., 2].ravel())
    ends = ends.where((ends != 0) & (ends > -999)).groupby(link_ends(network).ravel()).mean()
    return np.where((own != 0) & (own > -999), own, ends.reindex(range(len(own))))


def from_survey(nodes_xy: Array, survey_xy: Array, levels: Array, reach_m: float) -> Array:
    """Linear between the survey points; beyond them, the nearest one's level if within reach."""
    from scipy.interpolate import LinearNDInterpolator  # noqa: PLC0415 (slow, and seldom needed)

    known = np.isfinite(levels) & np.isfinite(survey_xy).all(axis=1)
    survey_xy, levels = survey_xy[known], levels[known]
    beside = np.append(levels, np.nan)[nearest(survey_xy, nodes_xy, max(reach_m, 1e-6))]
    if len(levels) < 3:
        return np.asarray(beside)
    centre = survey_xy.mean(axis=0)
    try:
        between = LinearNDInterpolator(survey_xy - centre, levels)(nodes_xy - centre)
    except QhullError:  # all on one line
        return np.asarray(beside)
    return np.where(np.isnan(between), beside, between)


def along_pipes(levels: Array, wanted: Array, ends: Array, lengths_m: Array) -> Array:
    """`levels`, completed at the wanted nodes as if the pipes ran straight between known ones.

    Beyond the last known node the level stays the same. NaN where no pipe leads to one.
    """
    known = ~np.isnan(levels)
    usable = (ends >= 0).all(axis=1) & (known | wanted)[ends].all(axis=1)
    free = np.flatnonzero(wanted & ~known & joined_to(known, ends[usable]))
    completed = levels.copy()
    if len(free):
        closeness = graph(len(levels), ends[usable], 1 / np.maximum(lengths_m[usable], 0.01))
        balance = laplacian(closeness + closeness.T).tocsr()[free]
        completed[free] = spsolve(balance[:, free].tocsc(), -(balance @ np.nan_to_num(levels)))
    return completed


def with_elevations(
    network: Network, found: Array, log: Log, *, only_missing: bool, fill_gaps: bool
) -> Network:
    """The network with these elevations at its junctions. Those left without are reported."""
    nodes = network.nodes
    old, junctions = numbers(nodes, "elev_m"), is_kind(nodes, "junction")
    if not np.nan_to_num(old[junctions]).any():
        old[junctions] = np.nan  # a column of zeros holds no elevations
    wanted = junctions & (np.isnan(old) | (not only_missing))
    given = wanted & ~is_schematic(nodes) & (found >= ELEVATIONS_M[0]) & (found < 9000)
    log.note(_("Elevations set: {done} of {count}.").format(done=given.sum(), count=wanted.sum()))
    new = np.where(given, found, old)
    if fill_gaps:
        lengths = numbers(network.links, "length_m", 1)
        filled = along_pipes(
            np.where(junctions, new, np.nan), junctions, link_ends(network), lengths
        )
        new = np.where(junctions, filled, new)
    for where, text in (
        (np.isnan(new), _("No elevation is found here, so it has none.")),
        (
            np.isnan(old) & ~np.isnan(new),
            _("No elevation is found here, so it is estimated along the pipes."),
        ),
        (~np.isnan(old), _("No elevation is found here, so it keeps its own.")),
    ):
        cure = _("Fill it in, or use data that covers it.")
        log.each(
            "warning", "no-elevation", nodes[wanted & ~given & where], text, cure, field="elev_m"
        )
    return replace(network, nodes=without_mark(nodes.assign(elev_m=new), given, "elev_m"))
