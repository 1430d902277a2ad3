"""The state behind the panel: the settings of a project, its runs, and what follows from them."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import QgsProcessingUtils, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..core.hydraulics.results import Limits
from ..core.io.assemble.parts import KINDS
from ..core.live_edits import Edit
from ..core.network.study import Study
from ..core.problems import Log
from ..core.result import Result
from ..core.styles.layers import Layer, layers_of
from ..core.styles.value_themes import link_theme, node_theme
from ..layers.compat import from_qt
from ..layers.editing import NetworkEditor
from ..layers.finding import find_ground, find_layers
from ..layers.results import ResultLayers
from ..layers.signals import Connections
from ..layers.sources import TABLES_PROPERTY, RasterSource, file_of, source_of
from ..layers.undo import LinkedUndo
from ..layers.write_back import write_back
from ..tools.kit.checks import meanings_in
from ..tools.shared.criteria import LIMITS
from ..tools.shared.demand import DEMAND
from ..tools.shared.network import NETWORK, SHUTOFFS
from ..tools.shared.simulation import SIMULATION
from . import SETTINGS_KEY
from .runner import Outcome, Runner

PARAMETERS = {
    parameter.key: parameter for parameter in (*NETWORK, *DEMAND, *LIMITS, *SIMULATION, SHUTOFFS)
}
ROLES = (*KINDS, "zones", "facilities", "pipe_catalogue", "customers", "barriers")
_DEFAULTS = {key: parameter.default for key, parameter in PARAMETERS.items()}
_DEFAULTS |= {"live": False, "surface": False, "node_theme": "pressure", "link_theme": "velocity"}
_THEME_KEYS = {"node_theme": "nodes", "link_theme": "links"}


class Session(QObject):
    """A layer's setting is its id; "" if the user chose none, absent if Seguia may find one."""

    settings_changed = pyqtSignal()
    state_changed = pyqtSignal()

    def __init__(self, project: QgsProject, reach: Callable[[QgsVectorLayer], float]) -> None:
        """`reach` gives the snapping distance in a layer's units."""
        super().__init__()
        self._project, self._reach = project, reach
        self._settings: dict[str, Any] = {}
        self._of_study: dict[str, Any] = {}
        self.outcome: Outcome | None = None
        self.is_stale = False
        self.results, self.runner, self.undo = (
            ResultLayers(project),
            Runner(self._values),
            LinkedUndo(),
        )
        self._editor: NetworkEditor | None = None
        self._to_project, self._to_layers = Connections(), Connections()
        self._watched: set[str] = set()
        self._to_project.add(self.runner.finished, self._finished)
        self._to_project.add(project.layersWillBeRemoved, self._before_removal)
        self._to_project.add(project.layersRemoved, self._layers_changed)
        self._to_project.add(project.layersAdded, self._layers_changed)
        self._to_project.add(project.cleared, self.load)
        self._to_project.add(project.readProject, self.load)

    def close(self) -> None:
        """Stop, and let go of the project."""
        self._to_project.clear()
        self._watch(())
        self.runner.close()
        self.results.close()

    def load(self, *_arguments: object) -> None:
        """Take the project's settings, and fill its result layers again if it has any."""
        self.runner.changed()
        try:
            self._settings = dict(json.loads(self._project.readEntry(*SETTINGS_KEY, "{}")[0]))
        except (ValueError, TypeError):
            self._settings = {}
        self.outcome, self.is_stale = None, False
        self._layers_changed()
        if self.results.all() and self.layer("pipes"):
            self.run()
        self.state_changed.emit()

    def get(self, key: str) -> Any:
        """A setting: the user's, else what the last run had from its study."""
        return self._settings.get(key, self._of_study.get(key, _DEFAULTS[key]))

    def layer(self, role: str) -> QgsVectorLayer | None:
        """The layer chosen, or found, for a role."""
        found = self._project.mapLayer(self._settings.get(role) or "")
        return found if isinstance(found, QgsVectorLayer) and found.isValid() else None

    @property
    def raster(self) -> QgsRasterLayer | None:
        """The layer chosen, or found, for the ground."""
        found = self._project.mapLayer(self._settings.get("raster") or "")
        return found if isinstance(found, QgsRasterLayer) and found.isValid() else None

    @property
    def answers(self) -> dict[str, str]:
        """The answers that were given in the panel, keyed FIELD:WORD."""
        return meanings_in(self._settings.get("meanings") or [], Log())

    def answer(self, key: str, meaning: str | None) -> None:
        """Answer a question, or withdraw its answer, and run again."""
        rows = (
            (*k.split(":", 1), said) for k, said in (self.answers | {key: meaning}).items() if said
        )
        self.update({"meanings": [cell for row in rows for cell in row]})
        self.run()

    def update(self, changes: dict[str, Any], *, afresh: bool = False) -> None:
        """Change settings, and save them in the project. `afresh` forgets all the others."""
        self._settings = changes if afresh else self._settings | changes
        self._save()
        if afresh or set(changes) & set(ROLES):
            self._watch()
        self.settings_changed.emit()
        if set(changes) <= set(_THEME_KEYS):
            for role in map(_THEME_KEYS.__getitem__, changes):
                if self.result:
                    self.results.restyle(role, self._themed(self.result)[role], forced=True)
        elif changes == {"live": False}:
            self.cancel()
        elif "surface" in changes and self.result:
            self.run()
        elif set(changes) != {"shutoffs"}:  # they play no part in a run
            self._changed()

    def _save(self) -> None:
        self._project.writeEntry(*SETTINGS_KEY, json.dumps(self._settings))

    @property
    def result(self) -> Result | None:
        """The last result, if the last run gave one."""
        return self.outcome.result if self.outcome else None

    @property
    def can_draw(self) -> bool:
        """Whether the node and pipe layers can be edited together."""
        return self._editor is not None

    def run(self) -> None:
        """Read everything again and analyse it."""
        self._save()
        self.runner.changed()
        self.runner.start()
        self.state_changed.emit()

    def cancel(self) -> None:
        """Drop the run that is due or under way."""
        self.runner.cancel()
        self.state_changed.emit()

    def write_back(self) -> list[str]:
        """Put the results into the user's layers. Raises `DataError` if they cannot take them."""
        if self.outcome is None or self.result is None:
            return []
        layers = {role: layer for role in ("nodes", "pipes") if (layer := self.layer(role))}
        self._to_layers.clear()  # these edits change no result
        try:
            return write_back(self.result, self.outcome.demand, self.outcome.log, layers, self.undo)
        finally:
            self._watch()
            self.runner.changed()

    def _values(self) -> dict[str, Any]:
        sources: dict[str, Any] = {
            role: source_of(layer) if (layer := self.layer(role)) else None for role in ROLES
        }
        if raster := self.raster:
            sources["raster"] = RasterSource(
                raster.dataProvider().clone(), raster.crs(), file_of(raster)[0]
            )
        return (
            self._settings
            | {"raster": None}
            | sources
            | {"scratch": QgsProcessingUtils.tempFolder()}
        )

    def _themed(self, result: Result) -> dict[str, Layer]:
        layers, network, limits = layers_of(result), result.network, result.limits or Limits()
        for key, theme_of in (("node_theme", node_theme), ("link_theme", link_theme)):
            if self.get(key) != _DEFAULTS[key]:  # only the default themes play over time
                role = _THEME_KEYS[key]
                layers[role] = replace(
                    layers[role], theme=theme_of(self.get(key), network, limits), clock=None
                )
        return layers

    def _show_study(self, result: Result, study: Study) -> None:
        """Let the fields that the user has not set show what the run had from the study."""
        used = {**study.settings, **{one.key: getattr(result.limits, one.key) for one in LIMITS}}
        taken = {
            key: value
            for key, value in used.items()
            if key in PARAMETERS and key not in ROLES and key not in self._settings
        }
        if taken != self._of_study:
            self._of_study = taken
            self.settings_changed.emit()

    def _finished(self, outcome: Outcome) -> None:
        if outcome.result:
            self._show_study(outcome.result, outcome.study)
        if outcome.result is None:
            self.results.empty()  # old figures must not pass for those of the layers as they are
        else:
            layers = self._themed(outcome.result)
            self.results.show(layers, outcome.drawings)
            self.results.show_surface(
                outcome.surface, layers["nodes"], outcome.result.limits or Limits()
            )
            outcome.drawings = {}
            if outcome.tables and (nodes := self.results.find("nodes")):
                nodes.setCustomProperty(TABLES_PROPERTY, str(outcome.tables))
        self.outcome, self.is_stale = outcome, False
        self.state_changed.emit()

    def _changed(self, edit: Edit | None = None) -> None:
        was = self.is_stale, self.runner.is_busy
        self.runner.changed(edit)
        self.is_stale = self.outcome is not None
        if self.get("live") and self.layer("pipes"):
            self.runner.start_soon()
        if was != (self.is_stale, self.runner.is_busy):
            self.state_changed.emit()

    def _layers_changed(self, *_arguments: object) -> None:
        chosen = {role: self.layer(role) for role in ROLES}
        open_roles = [role for role in ROLES if not chosen[role] and self._settings.get(role) != ""]
        if self.outcome is None and not self.runner.is_busy:
            found = find_layers(self._project, open_roles, filter(None, chosen.values()))
            self._settings |= {role: layer.id() for role, layer in found.items()}
            may_find = not self.raster and self._settings.get("raster") != ""
            if may_find and (ground := find_ground(self._project)):
                self._settings["raster"] = ground.id()
        if self._watched != {layer.id() for role in ROLES if (layer := self.layer(role))}:
            self._watch()
        self.settings_changed.emit()

    def _before_removal(self, removed: list[Any]) -> None:
        if self._watched & {item if isinstance(item, str) else item.id() for item in removed}:
            self._watch(())
            self.runner.changed()
            self.is_stale = self.outcome is not None
            self.state_changed.emit()

    def _watch(self, roles: Sequence[str] = ROLES) -> None:
        """Follow the edits of these roles' layers, and of no others."""
        layers = {role: layer for role in roles if (layer := self.layer(role))}
        self._to_layers.clear()
        if self._editor is not None:
            self._editor.close()
            self._editor = None
        self._watched = {layer.id() for layer in layers.values()}
        self.undo.watch(list(dict.fromkeys(layers.values())))
        for role, layer in layers.items():
            self._to_layers.add(
                layer.attributeValueChanged, partial(self._cell_edited, role, layer)
            )
            for signal in (
                layer.geometryChanged,
                layer.featureAdded,
                layer.featureDeleted,
                layer.updatedFields,
                layer.afterRollBack,
                layer.afterCommitChanges,
                layer.subsetStringChanged,
                layer.dataSourceChanged,
                layer.crsChanged,
            ):
                self._to_layers.add(signal, self._layer_edited)
        nodes, pipes = layers.get("nodes"), layers.get("pipes")
        if nodes and pipes and all(_can_draw(layer, pipes) for layer in (nodes, pipes)):
            sources = [
                layers[role]
                for role in ("reservoirs", "tanks")
                if role in layers and _can_draw(layers[role], pipes)
            ]
            self._editor = NetworkEditor(
                nodes, pipes, sources, self.undo, partial(self._reach, pipes)
            )

    def _cell_edited(self, role: str, layer: QgsVectorLayer, key: int, at: int, value: Any) -> None:
        self._changed(Edit(role, key, layer.fields().at(at).name(), from_qt(value)))

    def _layer_edited(self, *_arguments: object) -> None:
        self._changed()


def _can_draw(layer: QgsVectorLayer, pipes: QgsVectorLayer) -> bool:
    return bool(layer.isSpatial() and layer.supportsEditing() and layer.crs() == pipes.crs())
