"""What follows any reading of a network: the ground, the answers, and the first checks."""

import os
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyproj

from ...columns import Array, numbers, with_columns, without
from ...i18n import _
from ...network.activity import without_inactive
from ...network.audit import ELEVATIONS_M, Audit
from ...network.build.completion import with_answers
from ...network.marks import recall_marks, with_marks, with_title_mark
from ...network.model import Network, arranged, is_kind, true_shapes
from ...problems import Log
from ...progress import silent
from ...questions import Doubt, settle
from ...units import FOOT_M
from ..answers import StudiedOptions
from ..formats.raster import Raster, RasterFile, raster_levels
from ..table import ReadOptions
from .user_columns import SCRATCH

_SAME_GROUND_M = 15.0
"""Seguia's choice: how far a coarse raster, such as SRTM's, may be from surveyed levels."""


def _is_in_feet(crs: pyproj.CRS | None) -> bool:
    return crs is not None and abs(crs.axis_info[0].unit_conversion_factor - FOOT_M) < 1e-3


def _raster_of(given: object) -> Raster:
    return RasterFile(Path(given)) if isinstance(given, str | os.PathLike) else given  # type: ignore[return-value]


def _unit_m(nodes: gpd.GeoDataFrame, found: Array, options: ReadOptions, log: Log) -> float:
    """The size of the raster's unit: as the known levels show, else as the CRS suggests."""
    own = np.where(is_kind(nodes, "reservoir"), np.nan, numbers(nodes, "elev_m"))
    both = np.isfinite(own + found) & (own != 0)
    if both.any():
        in_m, in_ft = (np.median(np.abs(found * size - own)[both]) for size in (1.0, FOOT_M))
        if in_ft < min(_SAME_GROUND_M, in_m / 2):
            log.note(_("The raster is in feet, as it then matches the levels that are given."))
            return FOOT_M
        if in_m > _SAME_GROUND_M:
            text = _("The raster is typically {gap:.0f} m off the elevations that are given.")
            log.warn("raster", text.format(gap=in_m), _("Check their units and their datum."))
        return 1.0
    if not _is_in_feet(nodes.crs):
        return 1.0
    doubt = Doubt(
        code="which-unit",
        text=_("The map is in feet, so the raster's levels may be too."),
        rows=nodes,
        role="nodes",
        field="elev_m",
        column="raster",
        word="unit",
        proposed="ft",
        proposal="ft",
        choices=("m",),
        is_whole=True,
    )
    return FOOT_M if settle(doubt, options, log) == "ft" else 1.0


def ground_of(network: Network, more: Array, options: ReadOptions, log: Log) -> Array:
    """The raster's level in metres at each node, and then at `more` points of the network's CRS.

    Nodes that have elevations tell the raster's unit.
    """
    nodes = network.nodes
    places = gpd.GeoSeries(np.concatenate([true_shapes(nodes), more]), crs=nodes.crs)
    found = raster_levels(places, _raster_of(options.raster), 1, silent, log)
    found = found * _unit_m(nodes, found[: len(nodes)], options, log)
    return np.where((found >= ELEVATIONS_M[0]) & (found < 9000), found, np.nan)


def _with_ground(network: Network, options: ReadOptions, log: Log) -> tuple[Network, Array]:
    """The network with the raster's level at the junctions that have none, and the ground level of
    every node."""
    nodes = network.nodes
    own, junctions = numbers(nodes, "elev_m"), is_kind(nodes, "junction")
    if options.raster is None:
        return network, np.full(len(nodes), np.nan)
    if not np.nan_to_num(own[junctions]).any():
        own[junctions] = np.nan  # a column of zeros holds no elevations
    if not (np.isnan(own) & np.isnan(numbers(nodes, "head_m"))).any():
        return network, own
    ground = ground_of(network, np.empty(0, dtype=object), options, log)
    wanted = junctions & np.isnan(own)
    found = wanted & ~np.isnan(ground)
    if wanted.any():
        text = _("Elevations set: {done} of {count}.").format(done=found.sum(), count=wanted.sum())
        log.note(text, getattr(_raster_of(options.raster).path, "name", ""))
    if wanted.any() and not found.any():
        text = _("The raster covers none of the nodes.")
        log.error("raster", text, _("Check its CRS and theirs, or give another."))
    nodes = with_columns(nodes, elev_m=np.where(found, ground, own))
    return replace(network, nodes=nodes), ground


def completed(
    network: Network, options: ReadOptions, log: Log, raster_beside: Path | None = None
) -> Network:
    """A network that was just read, as the tools take it."""
    network = with_title_mark(network)
    recall_marks(network, log)
    if raster_beside and options.raster is None:
        options = replace(options, raster=raster_beside)
    network = without_inactive(network, log)
    if not log.refused & {"nodes", "pipes"}:
        network, ground = _with_ground(network, options, log)
        run = options if isinstance(options, StudiedOptions) else StudiedOptions()
        is_timed = network.options.duration_h > 0 or run.is_timed
        network = with_answers(
            network, ground, options, log, over_time=is_timed, sets_ground=run.sets_ground
        )
        network = without_inactive(network, log)
    if not log.refused:
        Audit(network, log).quick()
    network = with_marks(network, log)
    frames = {"nodes": network.nodes, "links": network.links}
    nodes, links = (arranged(without(rows, SCRATCH), name) for name, rows in frames.items())
    inactive = {name: without(rows, SCRATCH) for name, rows in network.inactive.items()}
    return replace(network, nodes=nodes, links=links, inactive=inactive)
