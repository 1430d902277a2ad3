"""Turns the values of a run into what the core takes."""

from collections.abc import Callable
from dataclasses import fields, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from ...core.columns import Array
from ...core.demand.sources import Demand
from ...core.design.mains.pipeline import Main, MainBrief, main_of
from ...core.design.prices import read_prices
from ...core.hydraulics.analysis import prepared
from ...core.hydraulics.results import Limits
from ...core.hydraulics.solution import Solution
from ...core.i18n import _
from ...core.io.answers import changes_in
from ...core.io.assemble.changes import change_network
from ...core.io.assemble.finishing import completed
from ...core.io.assemble.parts import KINDS
from ...core.io.assemble.reader import assemble
from ...core.io.formats.contents import VECTORS, files_in, is_folder, is_ours
from ...core.io.formats.raster import raster_levels
from ...core.io.table import ReadOptions, Source
from ...core.network.activity import whole_layer
from ...core.network.marks import is_draft
from ...core.network.mentions import with_frames
from ...core.network.model import Network
from ...core.network.settings import SETTABLE, with_settings
from ...core.network.study import DEMAND_LAYERS
from ...core.problems import Log, refusal
from ...core.progress import Progress, part
from .checks import NETWORK_FILE, meanings_in
from .given import GivenLayer, Place


def picked(values: dict[str, Any], kind: Any) -> dict[str, Any]:
    """The values that are set, of those named like the fields of a dataclass."""
    names = (field.name for field in fields(kind))
    return {name: values[name] for name in names if values.get(name) is not None}


class Job:
    """The values of one run, by the core's names. It knows of no study and of no outputs."""

    def __init__(self, values: dict[str, Any], log: Log, progress: Progress) -> None:
        self._values, self.log, self.progress = values, log, progress
        self.last_prepared: Network | None = None
        self.fills_ground = True
        """Whether reading the network gives the raster's levels to the nodes that have none."""

    @cached_property
    def options(self) -> ReadOptions:
        """How the layers are read."""
        return ReadOptions(**self._stated(self._values))

    def _stated(self, values: dict[str, Any]) -> dict[str, Any]:
        """The reading options among some values."""
        cells = [str(cell or "").strip() for cell in values.get("mapping") or ()]
        rows = [(*cells[at : at + 3], "", "")[:3] for at in range(0, len(cells), 3)]
        stated = picked(values, ReadOptions)
        stated["fields"] = {
            key: "" if column == "-" else column for key, column, _unit in rows if key and column
        }
        stated["units"] = {key: unit for key, _column, unit in rows if key and unit}
        stated["values"] = meanings_in(values.get("meanings") or (), self.log)
        if catalogue := values.get("pipe_catalogue"):
            waiting = part(self.progress, 0, 0)
            stated["pipe_catalogue"] = catalogue.source(
                "catalogue", ReadOptions(), self.log, waiting
            )
        return stated

    def input_files(self) -> list[Path]:
        """The files that the run reads."""
        values = self._values
        paths = [value.path for value in values.values() if isinstance(value, GivenLayer)]
        paths += [values.get("tables"), values.get("inp"), *(values.get("notes") or ())]
        if raster := values.get("raster"):
            paths.append(raster.path)
        if isinstance(values.get(NETWORK_FILE), Path):
            paths.append(whole := values[NETWORK_FILE])
            if is_folder(whole):
                paths += [one for one in files_in(whole, VECTORS) if not is_ours(one)]
        return [Path(path) for path in paths if path]

    def source(self, role: str, start: float = 0.3, end: float = 0.3) -> Any:
        """One layer, read while the progress goes from `start` to `end`; None if not given."""
        return self._read(self._values.get(role), role, part(self.progress, start, end))

    def _read(self, layer: GivenLayer | None, role: str, progress: Progress) -> Source | None:
        return None if layer is None else layer.source(role, self.options, self.log, progress)

    def ground(self) -> Callable[[gpd.GeoSeries], Array] | None:
        """What gives the raster's level at any points, if there is a raster."""
        if not (raster := self._values.get("raster")):
            return None
        step = part(self.progress, 0.5, 0.7)
        return partial(raster_levels, raster=raster, band=1, progress=step, log=self.log)

    def point(self, key: str, network: Network) -> gpd.GeoDataFrame | None:
        """A point that was given, in the network's CRS."""
        place: Place | None = self._values.get(key)
        if place is None:
            return None
        target = network.nodes.crs
        shapes = gpd.points_from_xy([place.x], [place.y])
        points = gpd.GeoDataFrame(geometry=shapes, crs=place.crs or target)
        return points.to_crs(target) if place.crs and target else points

    @property
    def has_network(self) -> bool:
        """Whether a network is given, to a tool that can do without."""
        return any(self._values.get(key) is not None for key in ("pipes", "nodes", NETWORK_FILE))

    def network(self) -> Network:
        """As much of the network as can be read; its errors wait in the log."""
        return self._assembled(self.log)

    def _assembled(self, log: Log) -> Network:
        whole = self._values.get(NETWORK_FILE)
        options = self.options if self.fills_ground else replace(self.options, raster=None)
        if isinstance(whole, Network):
            if changes := changes_in(options):
                layers = {name: whole_layer(whole, name) for name in ("nodes", "links")}
                whole = replace(with_frames(whole, layers), inactive={})
                whole = change_network(whole, changes, options, log)
            is_asked = options.raster is not None or options.values or options.assume or changes
            return completed(whole, options, log) if is_asked or is_draft(whole) else whole
        spans = {"pipes": (0, 0.1), "nodes": (0.1, 0.2)}
        sources = {role: self.source(role, *spans.get(role, (0.2, 0.2))) for role in KINDS}
        step = part(self.progress, 0.2, 0.3)
        return assemble(whole, sources, self._tables(), options, log, step)

    def _tables(self) -> str | Path | None:
        return self._values.get("tables")

    def network_with_settings(self) -> Network:
        """The network, with the options that the user set over its own."""
        settings = {name: self._values.get(name) for name in SETTABLE}
        return with_settings(self.network(), settings, self.log)

    def demand(self, network: Network) -> Demand:
        """Where this network's demand comes from."""
        return self._demand_of(self._values)

    def _demand_of(self, values: dict[str, Any]) -> Demand:
        waiting = part(self.progress, 0.3, 0.3)
        layers = {role: self._read(values.get(role), role, waiting) for role in DEMAND_LAYERS}
        return Demand(**picked(values, Demand) | layers, reading=self.options)

    def limits(self, network: Network) -> Limits:
        """The service limits of this network."""
        return Limits(**picked(self._values, Limits))

    def prepared(self) -> Solution:
        """The network with the user's settings and its demands, checked and ready to be solved."""
        network = self.network_with_settings()
        ready = prepared(network, self.demand(network), self.log, part(self.progress, 0.3, 0.4))
        self.last_prepared = ready.network
        return ready

    @property
    def waiting(self) -> Progress:
        """For a step between `prepared` and a tool's own work: it heeds Cancel, and stays put."""
        return part(self.progress, 0.4, 0.4)

    def main(self, *, downhill: bool, **changes: Any) -> Main:
        """The main of a transmission tool, from the map or from typed numbers."""
        scratch, self.fills_ground = Log(), False  # a route takes the ground at every step
        drawn = self._assembled(scratch) if self._values["pipes"] else None
        given: dict[str, Any] = {
            field.name: self._values.get(field.name) for field in fields(MainBrief)
        }
        brief = MainBrief(**given | changes)
        return main_of(brief, drawn, scratch, self.ground(), self.log, downhill=downhill)

    def prices(self) -> pd.DataFrame:
        """The price list."""
        source, typed = self.source("prices"), self._values.get("typed_prices")
        if (source is None) == (typed is None):
            text = _("One price list is needed, as a layer or typed in.")
            raise refusal("option", text, _("Give one of them."))
        if typed is not None:  # what the study says of a price list is said of a file
            return read_prices(typed, ReadOptions(decimal=self._values.get("decimal")), self.log)
        return read_prices(source, self.options, self.log)
