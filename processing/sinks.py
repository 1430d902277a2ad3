"""Writes an algorithm's layers through QGIS, and has them loaded and styled."""

import re
from collections.abc import Mapping
from itertools import chain, count
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureSink,
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
)
from qgis.PyQt import sip

from ..core.hydraulics.solution import Solution
from ..core.i18n import _
from ..core.io.formats import stored
from ..core.io.staging import unwritable
from ..core.network.model import Network
from ..core.problems import Log
from ..core.progress import Progress, silent
from ..core.result import as_result
from ..core.styles.layers import Layer, layers_of
from ..layers.compat import from_qt
from ..layers.late_loading import load_later
from ..layers.sources import TABLES_PROPERTY
from ..layers.styling import apply_style, stack
from ..layers.writing import feature_batches, fields_of, to_qgis, wkb_type_of
from ..tools.kit.declaration import Results, Tool
from ..tools.kit.outputs import Outputs
from .guidance import news
from .own_thread import Back

_MANY = 5000
_TEMPORARY = (QgsProcessing.TEMPORARY_OUTPUT, "memory:")
_PROVIDER_URI = re.compile(r"\w{2,}:")


class _Finisher(QgsProcessingLayerPostProcessorInterface):
    """Styles a layer once QGIS has loaded it, and puts it in its place among its fellows."""

    waiting: set["_Finisher"] = set()  # noqa: RUF012 (QGIS drops a post-processor that Python does not hold)

    def __init__(self, qml: str, rank: int, loaded: dict[int, str]) -> None:
        super().__init__()
        self._qml, self._rank, self._loaded = qml, rank, loaded
        self.waiting.add(self)

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        if self._qml:
            apply_style(layer, self._qml)
        if layer.providerType() == "memory" and layer.featureCount() > _MANY:
            layer.dataProvider().createSpatialIndex()  # or every pan would go through them all
        self._loaded[self._rank] = layer.id()
        if context.project():
            stack(context.project(), [name for _rank, name in sorted(self._loaded.items())])
        self.waiting.discard(self)
        news().loaded.emit(layer.id())


class Sinks(Outputs):
    """The destinations that the user chose in QGIS."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        tool: Tool,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
        log: Log,
        back: Back,
    ) -> None:
        super().__init__(log)
        self._algorithm, self._parameters, self._context = algorithm, parameters, context
        self._feedback, self._back = feedback, back
        self._loaded: dict[int, str] = {}
        self._tool, self._ending = tool, ""
        self.taken: set[str] = set()
        """The names of the project's layers."""
        self.loads = True
        """Whether QGIS is to load a stored network."""
        for parameter in (one for one in tool.parameters if one.is_output):
            name, is_layer = parameter.name, parameter.kind == "sink"
            if not (target := self._target(parameters.get(name))):
                continue
            if is_layer:
                path = self._file_of(target, parameters[name])
            else:
                path = Path(algorithm.parameterAsFileOutput(parameters, name, context))
            self.add(parameter.key, name, path, is_layer=is_layer)

    @staticmethod
    def _file_of(target: str, given: Any) -> Path | None:
        """The file that a layer is to be the whole of, if any."""
        appends = getattr(given, "useRemapping", bool)()
        if target == QgsProcessing.TEMPORARY_OUTPUT or _PROVIDER_URI.match(target) or appends:
            return None
        return Path(target if Path(target).suffix else f"{target}.gpkg")

    def _target(self, value: Any) -> str:
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = value.sink
        if isinstance(value, QgsProperty):
            return str(value.valueAsString(self._context.expressionContext())[0])
        return str(from_qt(value) or "")

    def write_result(
        self, result: Solution, more: Mapping[str, Layer], progress: Progress
    ) -> Results:
        """Write a result. Its GeoPackage is loaded, unless its layers are."""
        written = super().write_result(result, more, progress)
        if self.loads and "geopackage" in self.files and {"nodes", "links"}.isdisjoint(self.sinks):
            self._load_stored(self.files["geopackage"], layers_of(result), result.network)
        return written

    def write_layers(
        self, layers: Mapping[str, Layer], network: Network | None, progress: Progress
    ) -> Results:
        """Write the layers that have a sink, and style those that QGIS will load."""
        # Only files and memory can be taken back, so Cancel is honoured only with those.
        unfiled = (key for key in layers if key in self.sinks and key not in self.files)
        targets = (self._target(self._parameters[self.names[key]]) for key in unfiled)
        if not all(target.startswith(_TEMPORARY) for target in targets):
            progress = silent
        written = super().write_layers(layers, network, progress)
        self._ending = self._free_ending([layer.theme.title for layer in layers.values()])
        for rank, key in enumerate(key for key in self.layers if key in self.sinks):
            name, given, layer = (
                self.names[key],
                self._parameters[self.names[key]],
                self.layers[key],
            )
            project = getattr(given, "destinationProject", None)
            if key in self.files and project:
                details = QgsProcessingContext.LayerDetails(given.destinationName, project, name)
                self._context.addLayerToLoadOnCompletion(written[name], details)
            if self._context.willLoadLayerOnCompletion(written[name]):
                is_named = getattr(given, "destinationName", "")
                self._finish(
                    written[name], is_named or layer.theme.title + self._ending, layer.qml, rank
                )
        return written

    def _free_ending(self, titles: list[str]) -> str:
        """What tells this run's layers from those of earlier ones."""
        tool = f" — {_(self._tool.title)}"
        endings = chain(("", tool), (f"{tool} {number}" for number in count(2)))
        return next(one for one in endings if self.taken.isdisjoint(t + one for t in titles))

    def _to_sink(self, key: str, network: Network | None, progress: Progress) -> str:
        layer = self.layers[key]
        reference = self._fill(self._given(key, layer), self.names[key], layer, progress)
        self._attach_tables(reference, key, network)
        return reference

    def _given(self, key: str, layer: Layer) -> dict[str, Any]:
        """The parameters for a sink. An empty temporary layer of warnings, assumptions or
        customers is made, not opened."""
        name = self.names[key]
        target = self._target(self._parameters[name])
        if (
            key in ("warnings", "assumptions", "customers")
            and not len(layer.rows)
            and target.startswith(_TEMPORARY)
        ):
            return {name: target}
        return self._parameters

    def show_after_cancel(self) -> Path | None:
        """After Cancel QGIS loads nothing, so this loads a GeoPackage, written now if need be."""
        if (result := self.result) is None or not self._feedback.isCanceled():
            return None
        path = self.files.get("geopackage")
        if path is None:
            path = Path(QgsProcessingUtils.generateTempFilename("best.gpkg"))
            as_result(result).write(path)
        if self._context.project():
            titles = [(key, layer.theme.title) for key, layer in layers_of(result).items()]
            self._back(load_later, self._context.project(), path, titles)
        return path

    def _finish(self, reference: str, title: str, qml: str, rank: int) -> None:
        details = self._context.layerToLoadOnCompletionDetails(reference)
        details.name, details.forceName = title, True
        details.setPostProcessor(_Finisher(qml, rank, self._loaded))

    def _fill(
        self,
        parameters: dict[str, Any],
        name: str,
        layer: Layer,
        progress: Progress,
        text_length: int = 0,
    ) -> str:
        rows, back = layer.rows, self._back
        sink, reference = back(
            self._algorithm.parameterAsSink,
            parameters,
            name,
            self._context,
            fields_of(rows, text_length),
            wkb_type_of(layer),
            to_qgis(rows.crs),
        )
        done = 0
        try:
            for batch in feature_batches(rows, reuse=True):
                progress(done / len(rows))
                if not back(sink.addFeatures, batch, QgsFeatureSink.Flag.FastInsert):
                    raise unwritable(self._target(parameters[name]), sink.lastError())
                done += len(batch)
            back(sink.flushBuffer)
        finally:
            back(sip.delete, sink)  # closes the file
        return str(reference)

    def _write_rows(self, key: str, draft: Path, progress: Progress) -> None:
        destination = QgsProcessingOutputLayerDefinition(str(draft))
        destination.createOptions = {"fileEncoding": "UTF-8"}
        name, text_length = self.names[key], 254 if draft.suffix.lower() == ".shp" else 0
        try:
            self._fill({name: destination}, name, self.layers[key], progress, text_length)
        except QgsProcessingException as error:
            raise unwritable(draft, str(error)) from None

    def _attach_tables(self, reference: str, key: str, network: Network | None) -> None:
        """Let a layer in memory find its network's options and tables again."""
        layer = self._back(self._context.temporaryLayerStore().mapLayer, reference)
        if layer is None or self._back(layer.providerType) != "memory":
            self._warn_of_tables(key, network)
        elif key == "nodes" and network:
            path = stored.write_extras_alone(Path(QgsProcessingUtils.tempFolder()), network)
            self._back(layer.setCustomProperty, TABLES_PROPERTY, str(path))

    def _load_stored(self, path: Path, layers: Mapping[str, Layer], network: Network) -> None:
        project = self._context.project()
        titles = {key: layer.theme.title for key, layer in layers.items() if key not in self.sinks}
        titles |= {name: name for name in (*network.tables, "options") if network.tables}
        for rank, (key, title) in enumerate(titles.items() if project else (), len(self.sinks)):
            reference = f"{path}|layername={key}"
            self._context.addLayerToLoadOnCompletion(
                reference, QgsProcessingContext.LayerDetails(title, project, key)
            )
            qml = layers[key].qml if key in layers else ""
            self._finish(reference, title + self._ending, qml, rank)
