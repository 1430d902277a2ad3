"""Runs a tool for its algorithm: plain errors, the log, Cancel."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingFeedback

from ..core.dependencies import library_advice
from ..core.i18n import _
from ..core.problems import DataError, Log, digest, refusal_lines
from ..core.progress import Cancelled
from ..tools.kit.declaration import Tool
from .own_thread import Back


def attempt(
    algorithm: QgsProcessingAlgorithm,
    tool: Tool,
    shown: list[Path],
    given: dict[str, Any],
    parameters: dict[str, Any],
    context: QgsProcessingContext,
    feedback: QgsProcessingFeedback | None,
    back: Back,
) -> dict[str, Any] | str:
    """The outputs, or why the data is refused."""
    if advice := library_advice():
        return advice
    from ..layers.given import for_tools
    from ..tools.kit.run import Host, perform
    from .sinks import Sinks

    log, feedback = Log(), feedback or QgsProcessingFeedback()
    # Not methods: a cycle would leave Qt objects for the garbage collector, on any thread.
    tell, progress = partial(_tell, feedback, back, log), partial(_report, feedback, back)
    try:
        sinks = Sinks(algorithm, tool, parameters, context, feedback, log, back)
        sinks.shown = shown
        host = Host(outputs=sinks, log=log, progress=progress, tell=tell)
        return perform(tool, for_tools(given), host)
    except Cancelled:
        back(feedback.pushInfo, _("Cancelled. Nothing was written."))
        return {}
    except DataError as error:
        tell(())
        return "\n".join(refusal_lines(error.problems))


def _report(feedback: QgsProcessingFeedback, back: Back, fraction: float) -> None:
    if feedback.isCanceled():
        raise Cancelled
    back(feedback.setProgress, 100 * fraction)


def _tell(feedback: QgsProcessingFeedback, back: Back, log: Log, summary: Sequence[str]) -> None:
    for line in digest(log.of("warning")):
        back(feedback.pushWarning, line)
    for line in digest(log.of("note", "repair")):
        back(feedback.pushInfo, line)
    for line in summary:
        back(feedback.pushInfo, line)
