"""Makes a Processing algorithm of a tool.

This loads when QGIS starts, so what only a run needs is imported in the methods.
"""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
)
from qgis.PyQt.QtGui import QIcon

from ..core.i18n import _
from ..tools.kit.declaration import GROUPS, Tool
from .definitions import definition, guide, start_beside_project
from .guidance import Guidance, Made, news
from .own_thread import on_own_thread

ICON = str(Path(__file__).parents[1] / "icon.svg")


class Algorithm(QgsProcessingAlgorithm):
    """One tool in the toolbox."""

    def __init__(self, tool: Tool, guidance: Guidance | None = None) -> None:
        super().__init__()
        self.tool, self._guidance = tool, guidance
        self._made = Made(tool.id)

    def name(self) -> str:
        return self.tool.id

    def displayName(self) -> str:
        return _(self.tool.title)

    def groupId(self) -> str:
        return self.tool.group

    def group(self) -> str:
        return _(GROUPS[self.tool.group])

    def shortHelpString(self) -> str:
        return (self._guidance.preface if self._guidance else "") + _(self.tool.help)

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def createInstance(self) -> Algorithm:
        return Algorithm(self.tool, self._guidance)

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        for parameter in self.tool.parameters:
            is_spare = parameter.name == "PIPES" and self.tool.reads_network  # a file may hold them
            made = definition(parameter, optional=is_spare)
            if self._guidance:
                guide(made, self._guidance)
            elif parameter.key == "geopackage" and parameter.default:
                start_beside_project(made)
            self.addParameter(made)
        for name, label in self.tool.numbers:
            self.addOutput(QgsProcessingOutputNumber(name, _(label)))

    def preprocessParameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """Dialogs call this. A box that is left unticked there says nothing against the study."""
        boxes = {one.name for one in self.tool.inputs if one.kind == "flag" and one.stored}
        given = {k: v for k, v in parameters.items() if not (k in boxes and v is False)}
        return given | (self._guidance.supplied() if self._guidance else {})

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        """QGIS names only the first parameter that it refuses, and takes no decimal comma."""
        from ..core.problems import digest
        from ..tools.kit.checks import by_label, faults
        from .values import is_empty, value_of

        typed = (one for one in self.tool.inputs if one.kind in ("number", "numbers", "choice"))
        given = {one.name: value_of(self, one, parameters, context) for one in typed}
        given = {name: value for name, value in given.items() if value is not None}
        read = {
            n: v
            for n, v in given.items()
            if isinstance(v, float) and isinstance(parameters[n], str)
        }
        is_valid, message = super().checkParameterValues(parameters | read, context)
        if is_valid:
            return True, message
        present = {name for name, value in parameters.items() if not is_empty(value)}
        present -= {
            name for name in present if isinstance(parameters[name], list) and not parameters[name]
        }
        return False, "\n".join(digest(faults(self.tool, given, by_label, present))) or message

    def prepareAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> bool:
        from ..layers.compat import mend_batch_results
        from ..layers.sources import file_of
        from ..layers.unsaved import unsaved_tables
        from ..tools.kit.checks import UNSAVED
        from .attempt import Shown
        from .values import plain_values, value_of

        mend_batch_results()
        # This runs on the main thread, the only one that may touch a project's layers.
        self._given = {
            one.name: value_of(self, one, parameters, context) for one in self.tool.inputs
        }
        self._given[UNSAVED] = unsaved_tables(context.project())
        layers = context.project().mapLayers().values() if context.project() else ()
        paths = [path for layer in layers if (path := file_of(layer)[0])]
        self._shown = Shown(paths, {layer.name() for layer in layers})
        typed = plain_values(parameters)
        self._made = Made(self.tool.id, parameters=typed, is_guided=self._guidance is not None)
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        from .attempt import attempt

        given, self._given = self._given, {}
        outcome = on_own_thread(
            partial(attempt, self, self._made, self._shown, given, parameters, context, feedback)
        )
        if isinstance(outcome, str):
            # QGIS never frees an exception's frames, and what they hold would keep files open.
            del given, parameters, context, feedback
            raise QgsProcessingException(outcome)
        self._made.results = outcome
        return outcome

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        if self._made.results:
            news().ran.emit(self._made)
        return {}
