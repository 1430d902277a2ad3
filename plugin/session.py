"""The state behind the panel: the settings of a project, its runs, and what follows from them."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..core.i18n import _
from ..core.io.assemble.parts import KINDS
from ..core.io.formats.study_file import has_options
from ..core.io.formats.study_tables import COLUMNS
from ..core.live_edits import Edit
from ..core.network.study import DEMAND
from ..core.problems import DataError, digest
from ..core.result import Result
from ..layers.signals import Connections
from ..layers.sources import RasterSource, file_of, source_of
from ..layers.unsaved import READ_UNSAVED, table_layers, unsaved_tables
from ..layers.write_back import write_back
from ..tools.kit.checks import UNSAVED
from ..tools.shared.criteria import LIMITS
from .edits import Edits
from .records import Records
from .relocation import take_along
from .runner import Outcome, Runner
from .settings import OF_READING, ROLES, Settings
from .shelf import other_study, shelve
from .view import THEME_KEYS, View
from .watcher import InputWatcher, Watcher

_OF_NO_RUN = {"shutoffs", "prices", "measurements", "make", "previous"}
_STEP_OF = dict.fromkeys((*KINDS, *OF_READING, "raster", "pipe_catalogue"), "data")
_STEP_OF |= dict.fromkeys((*DEMAND, "demand_kind", "peak_factor"), "demand")


def _for_thread(value: Any) -> Any:
    if isinstance(value, QgsRasterLayer):
        return RasterSource(value.dataProvider().clone(), value.crs(), file_of(value)[0])
    return source_of(value) if isinstance(value, QgsVectorLayer) else value


class Session(QObject):
    """`told` carries a remark for the user, and whether it is a warning."""

    settings_changed = pyqtSignal()
    state_changed = pyqtSignal()
    edited = pyqtSignal()
    told = pyqtSignal(str, bool)

    def __init__(self, project: QgsProject, reach: Callable[[QgsVectorLayer], float]) -> None:
        """`reach` gives the snapping distance in a layer's units."""
        super().__init__()
        self.project, self.settings = project, Settings(project)
        self.reach = reach
        self.get, self.layer = self.settings.get, self.settings.layer
        self.view, self.records = View(project, self.settings), Records(project, self.settings)
        self.results, self.runner = self.view.layers, Runner(self.values)
        self.edits = Edits(self.settings, reach, self._scenario_changed, self._remark)
        self.undo = self.edits.undo_stacks
        self.unsettled: set[str] = set()
        """The steps whose inputs have changed since the last run."""
        self._watcher, self._connections = Watcher(self._layer_edited), Connections()
        self._inputs = InputWatcher(self._input_edited)
        self._saved_as, self._shown, self._is_saving = "", "", False
        self._removal = QTimer(self)
        self._removal.setSingleShot(True)
        self._connections.add(self._removal.timeout, self._after_removal)
        self._connections.add(self.runner.finished, self._finished)
        self._connections.add(project.layersWillBeRemoved, self._before_removal)
        self._connections.add(project.layersRemoved, self._layers_changed)
        self._connections.add(project.layersAdded, self._layers_changed)
        self._connections.add(project.cleared, self.load)
        self._connections.add(project.readProject, self.load)
        self._connections.add(project.writeProject, self._saving)

    def close(self) -> None:
        """Stop, and let go of the project."""
        self._connections.clear()
        self._watch({})
        self.runner.close()

    @contextmanager
    def telling(self) -> Iterator[None]:
        """Tell the user of a refusal, which a slot must not raise."""
        try:
            yield
        except DataError as error:
            self.told.emit(" ".join(digest(error.problems)), True)
            self.settings_changed.emit()

    def _remark(self, text: str) -> None:
        self.told.emit(text, False)

    def load(self, *_arguments: object) -> None:
        """Take the project's settings, and fill its result layers again if it has any."""
        self.runner.changed()
        if self.settings.load():
            text = _(
                "The study {path} cannot be found. The project's copy of its settings is used, "
                "without its scenarios, notes and patterns."
            )
            self.told.emit(text.format(path=self.settings.store.path), True)
        self._saved_as, self.unsettled = self.project.fileName(), set()
        self.edits.forget()
        self.records.forget()
        self.view.step = None
        self.view.show(None)
        self._layers_changed()
        self._watch()
        if (self.results.all() or self.records.marks()) and self.layer("pipes"):
            self.run()
        self.state_changed.emit()

    @property
    def outcome(self) -> Outcome | None:
        """What the last run gave."""
        return self.view.outcome

    @property
    def result(self) -> Result | None:
        """The last result, if the last run gave one."""
        return self.view.result

    @property
    def is_stale(self) -> bool:
        """Whether anything has changed since that run."""
        return self.view.is_stale

    @property
    def answers(self) -> dict[str, str]:
        """The answers that were given to questions, keyed FIELD:WORD."""
        return self.settings.answers

    def answer(self, answers: Mapping[str, str | None]) -> None:
        """Answer questions, or withdraw their answers, and run again."""
        rows = ((*k.split(":", 1), said) for k, said in {**self.answers, **answers}.items() if said)
        self.update({"meanings": [cell for row in rows for cell in row]})
        self.run()

    def start_afresh(self, changes: dict[str, Any], study: Path | None = None) -> None:
        """Begin another study, with these settings alone; in this file, or else in a new one."""
        self.runner.changed()
        self.records.disown()
        shelve(self.project, self.settings, changes)
        self.settings.start(study)
        self.edits.forget()
        self.view.show(Outcome())
        self.view.show(None)
        self._update(changes)
        self._watch()

    def _take_up(self, own: dict[str, Any], study: Path | None) -> None:
        self.start_afresh({role: own[role] for role in KINDS if own.get(role)}, study)
        self.settings.own |= own
        self.study_changed()
        self._remark(_("That is another network, with a study of its own."))

    def update(self, changes: dict[str, Any]) -> None:
        """Change settings, in the scenario if one is shown."""
        with self.telling():
            other = other_study(self.project, self.settings, changes)
            self._take_up(*other) if other else self._update(changes)

    def _update(self, changes: dict[str, Any]) -> None:
        before, keys = self.settings.scenarios, changes.keys() - _OF_NO_RUN
        with self.telling():
            self.settings.put(changes)
        self.edits.note_step(before)
        if keys & {*ROLES, "scenario"}:
            self._watch()
        self.settings_changed.emit()
        if keys & {*THEME_KEYS, "scenario"}:
            self.records.uncover(self.results.all())
        if keys <= THEME_KEYS.keys():
            for key in keys:
                self.view.restyle(key)
        elif changes == {"live": False}:
            self.cancel()
        elif keys <= {"surface", "scenario"} and self.outcome:
            if "scenario" in keys:
                self.view.mark(is_stale=True)
            self.run()
        elif keys == {"live"} and self.layer("pipes"):
            self.runner.start_soon()
            self.state_changed.emit()
        else:
            self.unsettled -= (steps := {_STEP_OF.get(key, "analysis") for key in keys})
            self._changed(steps)

    def run(self) -> None:
        """Read everything again and analyse it."""
        with self.telling():
            self.settings.read()
            self.settings.keep_links()
        self.runner.changed()
        self.runner.start()
        self.state_changed.emit()

    def cancel(self) -> None:
        """Drop the run that is due or under way."""
        self.runner.cancel()
        self.state_changed.emit()

    def change_network(self, settings: dict[str, Any]) -> None:
        """Go on with other layers, of which what was said of the present ones is not true."""
        own = {key: value for key, value in self.settings.own.items() if key not in OF_READING}
        self.settings.own, self.edits.origins = own | settings, {}
        self.unsettled.add("data")

    def study_changed(self, *, runs: bool = True) -> None:
        """Take in what a tool or an editor has put into the study, and judge all again."""
        self.settings.read()
        self.settings.save()
        self._watch()
        self.settings_changed.emit()
        if self.layer("pipes") and runs:
            self.view.mark(is_stale=self.outcome is not None)
            self.run()
        else:
            self._judge(Outcome())
            self.state_changed.emit()

    def tables_file(self) -> Path:
        """The file that is to hold the patterns, curves and controls."""
        home = self.settings.network_file
        return home if home and has_options(home) else self.settings.store.file()

    def write_back(self) -> list[str]:
        """Put the results into the user's layers. Raises `DataError` if they cannot take them."""
        if self.outcome is None or self.result is None:
            return []
        layers = {role: layer for role in ("nodes", "pipes") if (layer := self.layer(role))}
        self._watcher.watch({})  # these edits change no result
        try:
            return write_back(self.result, self.outcome.demand, self.outcome.log, layers, self.undo)
        finally:
            self._watcher.watch(self._wanted())
            self.runner.changed()
            self.view.mark(is_stale=self.is_stale)

    def values(self, scenario: str | None = None) -> dict[str, Any]:
        """All that a run needs, in a form that another thread may read."""
        settings = self.settings
        name = settings.scenario if scenario is None else scenario
        return {key: _for_thread(value) for key, value in settings.given([name]).items()} | {
            "study": str(settings.store.path) if settings.store.exists else None,
            "scenario": name,
            UNSAVED: unsaved_tables(self.project),
            "surface": self.get("surface") and scenario is None,
            "marks": self.records.marks() if scenario is None else {},
            "scratch": QgsProcessingUtils.tempFolder(),
        }

    def _finished(self, outcome: Outcome) -> None:
        self.unsettled = set()
        self.edits.origins = outcome.log.layers or self.edits.origins
        with self.telling():
            self.view.show(outcome)
            self._judge(outcome)
            if outcome.result:
                self._take_in(outcome.result, outcome)
        self.state_changed.emit()

    def _judge(self, outcome: Outcome | None) -> None:
        self.records.judge(outcome)
        self.view.doubt_demand(is_doubted=self.records.is_demand_stale)

    def _take_in(self, result: Result, outcome: Outcome) -> None:
        """Let the fields that are not set show what the run went by, and keep the answers."""
        options, store = result.network.options, self.settings.store
        used = {one.key: getattr(result.limits, one.key) for one in LIMITS}
        used |= {"duration_h": options.duration_h or None, "pattern": options.pattern or None}
        if used != self.settings.used:
            self.settings.used = used
            self.settings_changed.emit()
        self.edits.check_reading(result.network)
        answers = outcome.study.answers
        if answers != store.study.answers:
            store.change(lambda study: replace(study, answers=answers))
            self.settings.save()

    def _changed(self, steps: set[str], edit: Edit | None = None) -> None:
        was = self.is_stale, self.runner.is_busy, set(self.unsettled)
        self.runner.changed(edit)
        if steps - self.unsettled:
            self.unsettled |= steps
            with self.telling():
                self.records.doubt_all()
                self._judge(None)
        if self.outcome is not None and not self.is_stale:
            self.view.mark(is_stale=True)
        if self.get("live") and self.layer("pipes"):
            self.runner.start_soon()
        if was != (self.is_stale, self.runner.is_busy, self.unsettled):
            self.state_changed.emit()

    def _scenario_changed(self) -> None:
        self.settings_changed.emit()
        self._changed({"analysis"})
        self.edited.emit()
        if self._watcher.layers != self._wanted() or self._shown != self.settings.scenario:
            self._watch()

    def _layer_edited(self, role: str, edit: Edit | None) -> None:
        if self._is_saving:
            return
        if role.rpartition("|")[2] in COLUMNS and edit is None:
            self.settings.read()
            self.settings_changed.emit()
        self._changed({_STEP_OF.get(role, "analysis")}, None if self.settings.scenario else edit)
        self.edited.emit()

    def _input_edited(self, layer: QgsVectorLayer) -> None:
        with self.telling():
            if self.records.note_edit(layer):
                self.view.doubt_demand(is_doubted=self.records.is_demand_stale)
                self.state_changed.emit()

    def _layers_changed(self, *_arguments: object) -> None:
        self.settings.find(of_network=self.result is None and not self.runner.is_busy)
        if self._watcher.layers != self._wanted():
            self.settings.read()
            self._watch()
        self.settings_changed.emit()

    def _before_removal(self, removed: list[Any]) -> None:
        gone = {item if isinstance(item, str) else item.id() for item in removed}
        is_watched = not gone.isdisjoint(layer.id() for layer in self._watcher.layers.values())
        if is_watched:
            self._watch({})
        if is_watched or self.settings.own.get("raster") in gone:
            self.runner.changed()
            self.unsettled.add("data")
            self.view.is_stale = self.outcome is not None
            self._removal.start(0)

    def _after_removal(self) -> None:
        self.view.mark(is_stale=self.is_stale)
        self.state_changed.emit()

    def _wanted(self) -> dict[str, QgsVectorLayer]:
        """The layers whose edits change a run."""
        layers = {role: layer for role in ROLES if (layer := self.layer(role))}
        files = {p.resolve() for p in (self.settings.network_file, self.settings.store.path) if p}
        for (path, name), layer in table_layers(self.project).items():
            if path in files and name in (*READ_UNSAVED, *COLUMNS):
                layers[f"{path}|{name}"] = layer
        return layers

    def _watch(self, layers: dict[str, QgsVectorLayer] | None = None) -> None:
        layers = self._wanted() if layers is None else layers
        self._shown = self.settings.scenario
        self._watcher.watch(layers)
        self._inputs.watch(
            one for one in self.records.inputs() if layers and one not in layers.values()
        )
        self.edits.watch({role: layer for role, layer in layers.items() if role in ROLES})

    def _saving(self, *_arguments: object) -> None:
        """Save a network of Seguia's with its project, and keep the study beside that."""
        self._is_saving, home = True, self.settings.network_file
        try:
            with self.telling():
                for layer in self._watcher.layers.values() if home and has_options(home) else ():
                    if layer.isModified() and file_of(layer)[0] == home:
                        layer.commitChanges(stopEditing=False)
                        self.runner.forget_edits()
                if self.project.fileName() != self._saved_as:
                    take_along(self.project, self.settings, was_saved=bool(self._saved_as))
                    if self._saved_as and home and home == self.settings.store.path:
                        text = _("Both projects now use {path}: keep it where it is.")
                        self.told.emit(text.format(path=home), True)
                    self._saved_as = self.project.fileName()
                    self.view.show_surface()
                if self.settings.own:
                    self.settings.save()
        finally:
            self._is_saving = False
