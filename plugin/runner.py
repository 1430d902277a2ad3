"""Runs the analysis in the background: debounced, one at a time, dropping what is stale."""

import threading
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from qgis.core import QgsMessageLog
from qgis.PyQt.QtCore import QObject, Qt, QTimer, pyqtSignal

from ..core.demand.sources import Demand
from ..core.hydraulics.analysis import Analysis
from ..core.i18n import _
from ..core.io.formats.stored import write_extras_alone
from ..core.live_edits import Edit, EditReader
from ..core.network.model import Network
from ..core.network.study import Study
from ..core.problems import DataError, Log, Problem
from ..core.progress import Cancelled, Progress, part
from ..core.report.marks import Mark
from ..core.result import Result, as_result
from ..core.styles.layers import Layer, change_layer, layers_of
from ..core.styles.surface import Surface, pressure_surface
from ..layers.given import for_tools
from ..layers.results import ORDER, Drawing
from ..tools.kit.checks import UNSAVED
from ..tools.kit.outputs import Outputs
from ..tools.kit.registry import TOOLS
from ..tools.kit.run import Host, Run, started

DEBOUNCE_MS = 250


@dataclass(eq=False)
class Outcome:
    """What a run gave: a result, or the problems for which there is none."""

    log: Log = field(default_factory=Log)
    result: Result | None = None
    problems: tuple[Problem, ...] = ()
    drawings: dict[str, Drawing] = field(default_factory=dict)
    """The features of each layer; none if only values changed."""
    surface: Surface | None = None
    study: Study = field(default_factory=Study)
    """All that the run went by, also what a stored network would hold as options."""
    tables: Path | None = None
    """A scratch file with the study and the small tables, for tools that take the result layers."""
    demand: Demand = field(default_factory=Demand)
    """What the run did about demand."""
    changes: Layer | None = None
    """What the scenario changes."""
    mark: Mark = field(default_factory=dict)
    judged: dict[str, list[str]] = field(default_factory=dict)
    """For each mark that the run was given, what has changed since."""


def _job(values: dict[str, Any], log: Log, progress: Progress) -> Run:
    """The main tool's run, on the panel's settings over those of the network's study."""
    tool = TOOLS["analyse_network"]
    given = {one.name: values.get(one.key) for one in tool.inputs}
    given[UNSAVED] = values.get(UNSAVED)
    return started(tool, given, Host(outputs=Outputs(log), log=log, progress=progress))


def _judge(outcome: Outcome, job: Run, network: Network, marks: dict[str, Mark | None]) -> None:
    """Set the tools' marks against this run."""
    outcome.mark = job.present_mark(network)
    present = job.mark_of(network, with_demand=True) | outcome.mark["network"]
    outcome.judged = {key: job.changes_since(one, present) for key, one in marks.items() if one}


class Worker:
    """What lives on the background thread: the open model, and how its layers were read."""

    def __init__(self) -> None:
        self.analysis, self._log = Analysis(), Log()
        self._edits: EditReader | None = None
        self._study, self._demand = Study(), Demand()

    def run(self, values: dict[str, Any], edits: list[Edit] | None, progress: Progress) -> Outcome:
        """Apply the edits to the open model if that is enough, else read the layers again."""
        changes = self._edits.changes(edits) if self._edits and edits else None
        reader, self._edits = self._edits, None
        try:
            if changes is None:
                self._log = Log()
                job = _job(for_tools(values), self._log, progress)
                network = job.network_with_settings()
                demand = job.demand(network)
                result = self.analysis.run(
                    network, demand, job.limits(network), self._log, part(progress, 0.3, 0.9)
                )
                self._study, self._demand = job.study, demand
                reader = EditReader(result.network, demand, self._log)
            else:
                result = self.analysis.run_again(changes, progress)
        except DataError as error:
            return Outcome(self._log, None, (*error.problems, *self._log.of("warning")))
        self._edits = reader
        result = replace(result, network=replace(result.network, study=self._study))
        outcome = Outcome(
            self._log, as_result(result), result.problems, study=self._study, demand=self._demand
        )
        if changes is None:
            outcome.changes = change_layer(result.network, job.options.changes)
            if marks := values.get("marks"):
                _judge(outcome, job, result.network, marks)
            with suppress(DataError):  # the results are worth showing even on a full disk
                outcome.tables = write_extras_alone(Path(values["scratch"]), result.network)
            outcome.drawings = {
                role: Drawing(layer) for role, layer in layers_of(result).items() if role in ORDER
            }
        if values.get("surface"):
            progress(0.95)
            outcome.surface = pressure_surface(result.network, result.service_areas)
        return outcome


class Runner(QObject):
    """Asks `values` for the settings and layers at the moment that a run starts."""

    progressed = pyqtSignal(float)
    finished = pyqtSignal(object)
    _done = pyqtSignal(object, object)

    def __init__(self, values: Callable[[], dict[str, Any]]) -> None:
        super().__init__()
        self._values, self._worker = values, Worker()
        self._thread = ThreadPoolExecutor(1, "seguia")
        self._stop: threading.Event | None = None
        self._edits: list[Edit] | None = None
        """The cells edited since the last result; None if more than cells changed."""
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self.start)
        self._done.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def is_busy(self) -> bool:
        """Whether a run is due or under way."""
        return self._stop is not None or self._timer.isActive()

    def changed(self, edit: Edit | None = None) -> None:
        """Note that one cell changed, or anything else. A run under way is now stale."""
        self.cancel()
        if edit is None:
            self._edits = None
        elif self._edits is not None:
            self._edits.append(edit)

    def forget_edits(self) -> None:
        """Have the next run read the layers again, as saving them renumbers their features."""
        self._edits = None

    def start_soon(self) -> None:
        """Run once the changes pause."""
        self._timer.start(DEBOUNCE_MS)

    def start(self) -> None:
        """Run now."""
        self.cancel()
        self._stop = threading.Event()
        edits = None if self._edits is None else list(self._edits)
        self._thread.submit(self._work, self._values(), edits, self._stop)

    def cancel(self) -> None:
        """Drop the run that is due or under way."""
        self._timer.stop()
        if self._stop is not None:
            self._stop.set()
            self._stop = None

    def close(self) -> None:
        """Stop for good. It waits for the run under way to reach its next check."""
        self.cancel()
        self._thread.submit(self._worker.analysis.close)
        self._thread.shutdown()

    def _work(
        self, values: dict[str, Any], edits: list[Edit] | None, stop: threading.Event
    ) -> None:
        def progress(fraction: float) -> None:
            if stop.is_set():
                raise Cancelled
            self.progressed.emit(fraction)

        try:
            progress(0.0)
            outcome = self._worker.run(values, edits, progress)
        except Cancelled:
            return
        except Exception as error:  # a thread has nobody else to tell
            QgsMessageLog.logMessage(traceback.format_exc(), "Seguia")
            text = _("Seguia failed unexpectedly ({reason}).").format(reason=error)
            cure = _("The details are in QGIS's Log Messages panel.")
            outcome = Outcome(Log(), None, (Problem("error", "fault", text, cure),))
        self._done.emit(stop, outcome)

    def _deliver(self, stop: threading.Event, outcome: Outcome) -> None:
        if stop is self._stop:
            self._stop, self._edits = None, [] if outcome.result else None
            self.finished.emit(outcome)
