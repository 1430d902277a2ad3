"""What every algorithm shares: parameters from declarations, plain errors, the log, Cancel."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingUtils,
)
from qgis.PyQt.QtGui import QIcon

from ..core.dependencies import library_advice
from ..core.i18n import N_, _
from ..core.problems import DataError, Log, digest
from ..core.progress import Cancelled
from ..layers.compat import from_qt, mend_batch_results
from ..layers.sources import file_of, source_of
from .own_thread import Back, on_own_thread
from .parameter import Parameter

if TYPE_CHECKING:
    from .run import Run

ICON = str(Path(__file__).parents[1] / "icon.svg")
_GROUPS = {
    "network": N_("Network"),
    "demand": N_("Demand"),
    "hydraulics": N_("Hydraulics"),
    "operations": N_("Operations"),
    "design": N_("Design"),
    "reports": N_("Reports"),
}


class Algorithm(QgsProcessingAlgorithm):
    """A subclass declares the attributes below and implements `execute`."""

    ID: ClassVar[str]
    TITLE: ClassVar[str]
    GROUP: ClassVar[str]
    HELP: ClassVar[str]
    PARAMETERS: ClassVar[tuple[Parameter, ...]]
    NUMBERS: ClassVar[tuple[tuple[str, str], ...]] = ()
    """The name and label of each numeric output."""

    def execute(self, run: Run) -> dict[str, Any]:
        """Do the work, and return the outputs."""
        raise NotImplementedError

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return _(self.TITLE)

    def groupId(self) -> str:
        return self.GROUP

    def group(self) -> str:
        return _(_GROUPS[self.GROUP])

    def shortHelpString(self) -> str:
        return _(self.HELP)

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        for parameter in self.PARAMETERS:
            self.addParameter(parameter.definition())
        for name, label in self.NUMBERS:
            self.addOutput(QgsProcessingOutputNumber(name, _(label)))

    def prepareAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> bool:
        mend_batch_results()
        # This runs on the main thread, the only one that may touch a project's layers.
        self._values = {
            parameter.key: self._value(parameter, parameters, context)
            for parameter in self.PARAMETERS
            if parameter.kind not in ("sink", "output")
        }
        layers = context.project().mapLayers().values() if context.project() else ()
        self._values["shown"] = [path for layer in layers if (path := file_of(layer)[0])]
        return True

    def _value(
        self, parameter: Parameter, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> Any:
        asked = (parameters, parameter.name, context)
        given = parameters.get(parameter.name)
        if parameter.kind == "choice":
            return parameter.choices[self.parameterAsEnum(*asked)][0]
        if parameter.kind == "flag" and from_qt(given) is None:
            return bool(parameter.default)
        is_empty = from_qt(given) is None or (isinstance(given, str) and not given)
        if is_empty and not (parameter.kind == "crs" and parameter.default):
            return parameter.default
        if parameter.kind == "layer":
            return self._layer(*asked)
        if parameter.kind == "point":
            point = self.parameterAsPoint(*asked)
            return (point.x(), point.y()), self.parameterAsPointCrs(*asked)
        if parameter.kind == "numbers" and isinstance(given, list | tuple):
            return " ".join(map(str, given))
        if parameter.kind == "raster":
            layer = self.parameterAsRasterLayer(*asked)
            if layer is None:
                raise QgsProcessingException(self.invalidRasterError(parameters, parameter.name))
            return layer.dataProvider().clone(), layer.crs(), file_of(layer)[0]
        return {
            "number": self.parameterAsDouble,
            "flag": self.parameterAsBoolean,
            "text": self.parameterAsString,
            "numbers": self.parameterAsString,
            "field": self.parameterAsString,
            "files": self.parameterAsFileList,
            "matrix": self.parameterAsMatrix,
            "crs": self.parameterAsCrs,
            "file": self.parameterAsFile,
            "mapping": self.parameterAsMatrix,
        }[parameter.kind](*asked)

    def _layer(self, parameters: dict[str, Any], name: str, context: QgsProcessingContext) -> Any:
        features, given = self.parameterAsSource(parameters, name, context), parameters[name]
        if features is None:
            raise QgsProcessingException(self.invalidSourceError(parameters, name))
        if not isinstance(given, QgsProcessingFeatureSourceDefinition):
            return source_of(self.parameterAsVectorLayer(parameters, name, context), features)
        reference = given.source.valueAsString(context.expressionContext())[0]
        is_whole = not given.selectedFeaturesOnly and given.featureLimit < 0
        is_whole &= not getattr(given, "filterExpression", "")
        return source_of(
            QgsProcessingUtils.mapLayerFromString(reference, context), features, whole=is_whole
        )

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        values, self._values = self._values, {}
        outcome = on_own_thread(partial(self._attempt, values, parameters, context, feedback))
        if isinstance(outcome, str):
            # QGIS never frees an exception's frames, and what they hold would keep files open.
            del values, parameters, context, feedback
            raise QgsProcessingException(outcome)
        return outcome

    def _attempt(
        self,
        values: dict[str, Any],
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
        back: Back,
    ) -> dict[str, Any] | str:
        """The outputs, or why the data is refused."""
        if advice := library_advice():
            return advice
        from .outputs import Outputs
        from .run import Run

        log, run = Log(), None
        try:
            outputs = Outputs(self, parameters, context, log, back)
            run = Run(self, values, outputs, feedback or QgsProcessingFeedback(), log, back)
            return self.execute(run)
        except Cancelled:
            if feedback:
                back(feedback.pushInfo, _("Cancelled. Nothing was written."))
            return {}
        except DataError as error:
            if run:
                run.tell()
            return "\n".join(digest(error.problems))
