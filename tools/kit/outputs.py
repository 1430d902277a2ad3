"""Writes a tool's layers and networks to files, styled, and whole or not at all."""

import shutil
import sqlite3
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ...core.hydraulics.series import as_cell
from ...core.hydraulics.solution import Solution
from ...core.i18n import _
from ...core.io.formats import files, stored
from ...core.io.formats.geopackage import add_styles, check_replaceable, write_layer
from ...core.io.staging import staged, unwritable
from ...core.network.model import Network
from ...core.network.study import Study
from ...core.problems import Log
from ...core.progress import Progress, part
from ...core.result import as_result
from ...core.styles.layers import Layer, layers_of, no_customers, problem_layer
from .declaration import Results

DRIVERS = {
    ".gpkg": "GPKG",
    ".shp": "ESRI Shapefile",
    ".geojson": "GeoJSON",
    ".json": "GeoJSON",
    ".csv": "CSV",
}
"""The formats in which a layer is written without QGIS, by the ending of its name."""
_NEARLY_FULL_BYTES = 4096
"""One block of most file systems."""


def _write_csv(layer: Layer, path: Path) -> None:
    """The attributes alone, as QGIS writes them; no text can be taken for a formula."""
    rows = pd.DataFrame(layer.rows.drop(columns="geometry")).astype(object)
    for name in rows:
        rows[name] = [as_cell(cell) if isinstance(cell, str) else cell for cell in rows[name]]
    rows.rename(columns=as_cell).to_csv(path, index=False, encoding="utf-8-sig")


class Outputs:
    """The places that the user chose, keyed like the layers of a result."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self.names: dict[str, str] = {}
        """The parameter of each output that was asked for."""
        self.files: dict[str, Path] = {}
        """Those that are plain files."""
        self.sinks: list[str] = []
        """Those that are layers."""
        self.shown: Sequence[Path] = ()
        """The files that are open in QGIS."""
        self.layers: dict[str, Layer] = {}
        """All that the run made, written or not."""
        self.result: Solution | None = None

    def add(self, key: str, name: str, path: Path | None, *, is_layer: bool) -> None:
        """Ask for an output. Only in QGIS may a layer have no file."""
        self.names[key] = name
        if is_layer:
            self.sinks.append(key)
        if path is not None:
            self.files[key] = path
            if path.suffix.lower() == ".gpkg":
                check_replaceable(path)

    def wants(self, key: str) -> bool:
        """Whether a layer is worth making."""
        return key in self.names

    def write_result(
        self, result: Solution, more: Mapping[str, Layer], progress: Progress
    ) -> Results:
        """Write the layers of a result, and its files."""
        self.result, layers, written = result, layers_of(result), {}
        if self.wants("repairs") and "repairs" not in layers:
            layers["repairs"] = problem_layer("repairs", [], result.network)
        if self.wants("customers") and "customers" not in {*layers, *more}:
            layers["customers"] = no_customers(result.network)
        with ExitStack() as staging:
            for key in ("geopackage", "series"):
                if key in self.files:
                    as_result(result).write(staging.enter_context(staged(self.files[key])))
                    written[self.names[key]] = str(self.files[key])
            return written | self.write_layers({**more, **layers}, result.network, progress)

    def write_layers(
        self, layers: Mapping[str, Layer], network: Network | None, progress: Progress
    ) -> Results:
        """Write the layers that were asked for. `layers` then holds them as they were written."""
        self.layers = {
            k: layers[k] for k in sorted(layers, key=lambda k: layers[k].geometry == "MultiPolygon")
        }
        wanted, written = [key for key in self.layers if key in self.sinks], {}
        with ExitStack() as staging:
            for done, key in enumerate(wanted):
                step = part(part(progress, 0.8, 1.0), done / len(wanted), (done + 1) / len(wanted))
                if key in self.files:
                    draft = staging.enter_context(staged(self.files[key]))
                    self._to_file(key, draft, network, step)
                    written[self.names[key]] = str(self.files[key])
                else:
                    written[self.names[key]] = self._to_sink(key, network, step)
            progress(1.0)
        return written

    def show_after_cancel(self) -> Path | None:
        """Put the result before a user who stopped the run, if they would else not see it."""
        return None

    def _to_sink(self, key: str, network: Network | None, progress: Progress) -> str:
        """Write a layer to a place that is no file, and return its reference."""
        raise NotImplementedError

    def _write_rows(self, key: str, draft: Path, progress: Progress) -> None:
        progress(0.0)
        layer = self.layers[key]
        if draft.suffix.lower() == ".csv":
            _write_csv(layer, draft)
            return
        try:
            with files.quiet_gdal():  # it warns of no CRS or no features, both by right
                write_layer(draft, draft.stem, layer, DRIVERS[draft.suffix.lower()])
        except Exception as error:  # each engine has error types of its own
            raise unwritable(draft, error) from error

    def _to_file(self, key: str, draft: Path, network: Network | None, progress: Progress) -> None:
        layer = self.layers[key]
        if draft.suffix.lower() == ".shp" and layer.clock:
            self._log.warn("ignored", _("A shapefile cannot hold the animation; a GeoPackage can."))
            series = [column for column in ("press_ts", "veloc_ts") if column in layer.rows]
            layer = self.layers[key] = replace(
                layer, rows=layer.rows.drop(columns=series), clock=None
            )
        self._write_rows(key, draft, progress)
        # A writer keeps quiet about what fails as it closes its file.
        if shutil.disk_usage(draft.parent).free < _NEARLY_FULL_BYTES or not draft.exists():
            raise unwritable(draft, _("the disk is full"))
        files.check_whole(draft)
        if draft.suffix.lower() == ".gpkg":
            with closing(sqlite3.connect(draft)) as database, database:
                add_styles(database, dict.fromkeys(stored.contents(database), layer.qml))
                if network and layer.name in ("nodes", "links"):
                    stored.write_extras(database, network, draft)
        else:
            draft.with_suffix(".qml").write_text(layer.qml, encoding="utf-8")
            self._warn_of_tables(layer.name, network)

    def _warn_of_tables(self, key: str, network: Network | None) -> None:
        if key != "nodes" or network is None or "geopackage" in self.files:
            return
        if network.tables:
            text = _("This output cannot hold the network's patterns, curves and controls.")
            cure = _("To run it again, give the file of tables, or write a GeoPackage.")
            self._log.warn("tables", text, cure)
        if network.study != Study():
            self._log.note(_("This output cannot hold the study; a GeoPackage can."))
