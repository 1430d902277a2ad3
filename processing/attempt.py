"""Runs a tool for its algorithm: plain errors, the log, Cancel."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingFeedback

from ..core.dependencies import library_advice
from ..core.i18n import _
from ..core.problems import DataError, Log, digest, refusal_lines
from ..core.progress import Cancelled
from .guidance import Made
from .own_thread import Back


class Shown(NamedTuple):
    """The files and the names of the project's layers."""

    paths: list[Path]
    names: set[str]


def attempt(
    algorithm: QgsProcessingAlgorithm,
    made: Made,
    shown: Shown,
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

    tool = algorithm.tool
    log, feedback = Log(), feedback or QgsProcessingFeedback()
    # Not methods: a cycle would leave Qt objects for the garbage collector, on any thread.
    tell, progress = partial(_tell, feedback, back, log), partial(_report, feedback, back)
    try:
        sinks = Sinks(algorithm, tool, parameters, context, feedback, log, back)
        sinks.shown, sinks.taken, sinks.loads = *shown, not made.is_guided
        host = Host(outputs=sinks, log=log, progress=progress, tell=tell)
        results = perform(tool, for_tools(given), host)
        written = ((key, one) for key, one in sinks.layers.items() if key in sinks.sinks)
        made.layers = {sinks.names[k]: (one.theme.title, len(one.rows)) for k, one in written}
        return results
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
