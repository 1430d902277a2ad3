"""The panel's own edits: to the layers in the base network, and else to the scenario."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from qgis.core import QgsFeature, QgsVectorLayer

from ..core.columns import numbers, positions
from ..core.i18n import _
from ..core.network import scenarios as tree
from ..core.network.model import Network
from ..core.network.scenarios import Change, Scenarios
from ..core.problems import DataError, Origin, refusal
from ..core.questions import as_number
from ..layers.editing import Drawn, NetworkEditor
from ..layers.fields import LINK_ROLES, NODE_ROLES, LayerFields, as_text
from ..layers.placing import level_cuts
from ..layers.signals import Connections
from ..layers.undo import LinkedUndo
from .new_features import NewFeatures
from .scenario_edits import ScenarioEdits
from .settings import Settings

MAKE = ("material", "nominal_mm", "pn", "diam_mm")
Picked = Mapping[QgsVectorLayer, Iterable[int]]


def _can_draw(layer: QgsVectorLayer, pipes: QgsVectorLayer) -> bool:
    return bool(layer.isSpatial() and layer.supportsEditing() and layer.crs() == pipes.crs())


class Edits:
    """`changed` is called when a scenario has changed, and `tell` with what the user must know."""

    def __init__(
        self,
        settings: Settings,
        reach: Callable[[QgsVectorLayer], float],
        changed: Callable[[], None],
        tell: Callable[[str], None],
    ) -> None:
        self._settings, self._reach, self._changed, self._tell = settings, reach, changed, tell
        self.origins: Mapping[str, Origin] = {}
        """How the last run read each layer."""
        self.undo_stacks = LinkedUndo()
        self.editor: NetworkEditor | None = None
        self._roles: dict[QgsVectorLayer, str] = {}
        self._captured = ScenarioEdits(self.fields_of, self._is_idle, self._keep_typed, self._back)
        self._new = NewFeatures(lambda: settings.scenarios, self._follow_undo)
        self._connections = Connections()
        self._edited: list[QgsVectorLayer] = []
        self._history: list[tuple[Scenarios, str, bool]] = []
        """Earlier scenarios, the one then shown, and whether the layers were edited with them."""
        self._set_diameters: dict[str, float] = {}

    def watch(self, layers: Mapping[str, QgsVectorLayer]) -> None:
        """Work on these layers, by their roles."""
        if self.editor is not None:
            self.editor.close()
        self._connections.clear()
        self.editor, self._edited = None, [one for one in self._edited if one in layers.values()]
        self.undo_stacks.watch(list(dict.fromkeys(layers.values())))
        self._roles = {layers[r]: r for r in (*NODE_ROLES, *LINK_ROLES) if r in layers}
        nodes, pipes = layers.get("nodes"), layers.get("pipes")
        if nodes and pipes and all(_can_draw(layer, pipes) for layer in (nodes, pipes)):
            sources = [layers[role] for role in NODE_ROLES[1:] if role in layers]
            sources = [layer for layer in sources if _can_draw(layer, pipes)]
            reach = partial(self._reach, pipes)
            self.editor = NetworkEditor(
                nodes, pipes, sources, self.undo_stacks, reach, self._finish
            )
        for layer in self._roles:
            self._connections.add(layer.editCommandEnded, partial(self._edited.append, layer))
        self._captured.watch(list(self._roles) if self._settings.scenario else [])
        self._new.watch(list(self._roles))

    def forget(self) -> None:
        """Start on another study."""
        self.origins, self._history, self._set_diameters = {}, [], {}

    def forget_steps(self) -> None:
        """Let no earlier state of the scenarios come back."""
        self._history = []

    @property
    def layers(self) -> list[QgsVectorLayer]:
        """Those that hold nodes or links."""
        return list(self._roles)

    def fields_of(self, layer: QgsVectorLayer) -> LayerFields:
        """Seguia's fields in one of the layers."""
        role = self._roles[layer]
        origin = self.origins.get(role)
        return LayerFields(layer, role, origin if origin and origin.layer == layer.name() else None)

    def _is_idle(self) -> bool:
        return self.editor is None or self.editor.is_idle

    def values_of(
        self, fields: LayerFields, features: Iterable[QgsFeature]
    ) -> list[dict[str, Any]]:
        """Each feature's fields, as the scenario has them."""
        changed: dict[str, list[Change]] = {}
        for change in (one for one in self._settings.changes() if one.layer == fields.name):
            changed.setdefault(change.id, []).append(change)
        rows = []
        for feature in map(QgsFeature, features):
            name, own = fields.id_of(feature), {}
            for change in changed.get(name or "", ()):
                if change.field in fields.specs:
                    own[change.field] = _typed(change, fields)
                elif feature.fields().indexOf(change.field) >= 0:
                    feature[change.field] = change.value or None
                    own = {k: v for k, v in own.items() if fields.column(k) != change.field}
            values = {field: fields.read(feature, field) for field in fields.specs}
            if fields.is_nominal():
                size = own.get("nominal_mm") or values["diam_mm"]
                own |= {
                    "nominal_mm": size,
                    "diam_mm": own.get("nominal_mm") or own.get("diam_mm") or size,
                }
            rows.append(values | {"id": name, "kind": fields.kind_of(feature)} | own)
        return rows

    def set_scenarios(
        self, scenarios: Scenarios, shown: str | None = None, *, drew: bool = False
    ) -> None:
        """Store the scenarios, in a step that can be undone."""
        if scenarios == self._settings.scenarios:
            return
        before = self._settings.scenarios, self._settings.scenario, drew
        self._settings.keep_scenarios(scenarios)
        self._history.append(before)
        if shown is not None:
            self._settings.put({"scenario": shown})
        self._changed()

    def note_step(self, before: Scenarios) -> None:
        """Let a change of the scenario's settings be undone."""
        if before != self._settings.scenarios:
            self._history.append((before, self._settings.scenario, False))

    def _keep(self, changes: Iterable[Change]) -> None:
        settings = self._settings
        self.set_scenarios(tree.with_changes(settings.scenarios, settings.scenario, changes))

    def _keep_typed(self, changes: list[Change], remark: str) -> None:
        self._keep(changes)
        text = _("Stored in the scenario {name}; the layer stays as it is.")
        self._tell(remark or text.format(name=self._settings.scenario))

    def _changes(self, picked: Picked, values: Mapping[str, Any]) -> list[Change]:
        changes, known = [], {change.key for change in self._settings.changes()}
        for layer, keys in picked.items():
            fields = self.fields_of(layer)
            for name in (fields.id_of(layer.getFeature(key)) for key in keys):
                if name is None:
                    raise refusal(
                        "unread", _("It has no id yet."), _("Press Run first."), layer.name()
                    )
                own = dict(values)
                if _is_plain_size(values) and fields.is_nominal():
                    own |= {"nominal_mm": values["diam_mm"], "diam_mm": None}
                # A run works out the other of the two sizes.
                changes += [
                    Change(fields.name, name, field, as_text(value))
                    for field, value in own.items()
                    if not (_is_plain_size(values) and value is None)
                    or (fields.name, name, field) in known
                ]
        return changes

    def set_values(self, picked: Picked, values: Mapping[str, Any]) -> None:
        """Give fields of some features a value. Raises `DataError`, having changed nothing."""
        if self._settings.scenario:
            self._keep(self._changes(picked, values))
        else:
            for layer in picked:
                self.fields_of(layer).check(values)
            with self.undo_stacks.command(_("Change features"), list(picked)):
                for layer, keys in picked.items():
                    self.fields_of(layer).write(keys, values)
            for layer, keys in picked.items():
                self._expect(self.fields_of(layer), keys, values)
        if values.get("diam_mm") and "nominal_mm" in values:
            self.remember(
                (self._settings.get("make") or {}) | {n: values[n] for n in MAKE if n in values}
            )

    def _expect(self, fields: LayerFields, keys: Iterable[int], values: Mapping[str, Any]) -> None:
        is_as_typed = fields.is_nominal() and _is_plain_size(values)
        if values.get("diam_mm") and not fields.is_own and not is_as_typed:
            names = (fields.id_of(fields.layer.getFeature(key)) for key in keys)
            self._set_diameters |= dict.fromkeys(filter(None, names), values["diam_mm"])

    def check_reading(self, network: Network) -> None:
        """A column may hold nominal or inner diameters: say so if one was not read as meant."""
        meant, self._set_diameters = self._set_diameters, {}
        rows, sizes = positions(network.links["id"], list(meant)), numbers(network.links, "diam_mm")
        for (name, size), row in zip(meant.items(), rows, strict=True):
            if row >= 0 and not math.isclose(sizes[row], size, rel_tol=0.002):
                text = _(
                    "{id} is read as {read:g} mm inside, not {size:g} mm. Check “Diameters”, under "
                    "Reading."
                )
                self._tell(text.format(id=name, read=sizes[row], size=size))
                return

    def delete(self, picked: Picked) -> None:
        """Delete features; in a scenario, leave them out."""
        if self._settings.scenario:
            self.set_values(picked, {"active": "0"})
            return
        with self.undo_stacks.command(_("Delete"), list(picked)):
            for layer, keys in picked.items():
                layer.deleteFeatures(list(keys))

    def remember(self, make: Mapping[str, Any]) -> None:
        """Give this make to the next pipes."""
        self._settings.put({"make": dict(make)})

    def _with_make(self, pipes: LayerFields, key: int) -> None:
        feature, make = pipes.layer.getFeature(key), self._settings.get("make")
        if pipes.kind_of(feature) == "valve" and pipes.read(feature, "status") == "open":
            if pipes.read(feature, "setting"):
                pipes.write([key], {"status": "active"})
        elif pipes.kind_of(feature) != "pipe" or not pipes.is_understood:
            return
        elif pipes.read(feature, "diam_mm"):
            if pipes.is_own:
                self.remember({name: pipes.read(feature, name) for name in MAKE})
        elif make and pipes.can_take(make):
            pipes.write([key], {name: value for name, value in make.items() if value})
            self._expect(pipes, [key], make)

    def _finish(self, drawn: Drawn) -> None:
        """Give new pipes their make, and let the scenarios follow what was drawn."""
        if self.editor is None or not (drawn.features or drawn.cuts):
            return
        pipes, name = self.fields_of(self.editor.pipes), self._settings.scenario
        for key in (key for layer, key in drawn.features if layer is pipes.layer):
            self._with_make(pipes, key)
        scenarios = self._settings.scenarios
        if not scenarios:
            return
        made = [*drawn.features, *((pipes.layer, part) for _whole, part in drawn.cuts)]
        ids = {pair: self._id_of(*pair) for pair in made}
        for feature in ids.values():  # a free id may still have the changes of one that is gone
            scenarios = tree.without_feature(scenarios, *feature)
        for whole, part in drawn.cuts:
            first, second = (self._id_of(pipes.layer, key)[1] for key in (whole, part))
            scenarios = tree.with_twin(scenarios, first, second, self._share(pipes, whole, part))
            self._new.add(pipes.layer, part, partial(tree.without_twin, link=first, twin=second))
        if name:
            if self._settings.raster is None and level_cuts(self.editor, self.fields_of, drawn):
                self._tell(
                    _(
                        "The nodes that cut the pipe are in every scenario. Their elevations are "
                        "interpolated between its ends: check them in the base network."
                    )
                )
            for layer, key in drawn.features:
                self.fields_of(layer).write([key], {"active": 0})
                frame, its_id = ids[layer, key]
                gone = partial(tree.without_feature, layer=frame, name=its_id)
                self._new.add(layer, key, gone)
            changes = [Change(*ids[pair], "active", "1") for pair in drawn.features]
            changes += [Change(*self._id_of(pipes.layer, k), "active", "0") for k in drawn.replaced]
            scenarios = tree.with_changes(scenarios, name, changes)
        self.set_scenarios(scenarios, drew=True)

    def _follow_undo(self, scenarios: Scenarios) -> None:
        if scenarios != self._settings.scenarios:
            try:
                self._settings.keep_scenarios(scenarios)
            except DataError as error:
                self._tell(str(error))
            self._changed()

    def _id_of(self, layer: QgsVectorLayer, key: int) -> tuple[str, str]:
        fields = self.fields_of(layer)
        return fields.name, fields.id_of(layer.getFeature(key)) or ""

    @staticmethod
    def _share(pipes: LayerFields, whole: int, part: int) -> float:
        first, second = (pipes.layer.getGeometry(key).length() for key in (whole, part))
        return float(second / (first + second or 1))

    def as_base(self) -> None:
        """Let the panel's last edit stay in the layers, though a scenario is shown."""
        self._captured.accept()

    @property
    def can_undo(self) -> bool:
        """Whether there is a step to take back."""
        has_edits = any(layer.undoStack().canUndo() for layer in self._edited)
        return bool(self._history) or (has_edits and not self._settings.scenario)

    def undo(self) -> None:
        """Take back the last step of the scenarios; in the base network, the last edit first."""
        has_edits = any(layer.undoStack().canUndo() for layer in self._edited)
        drew = has_edits and not self._settings.scenario
        if self._history and not drew:
            scenarios, shown, drew = self._history.pop()
            self._settings.keep_scenarios(scenarios)
            self._settings.put({"scenario": shown})
            self._changed()
        while drew and self._edited:
            if (stack := self._edited.pop().undoStack()).canUndo():
                stack.undo()
                self.undo_stacks.follow()
                self._captured.accept()
                break

    def _back(self) -> None:
        self.undo_stacks.follow()
        if self._history and self._history[-1][1:] == (self._settings.scenario, True):
            try:
                self.undo()
            except DataError as error:
                self._tell(str(error))
        else:
            self._tell(_("Nothing was undone. In a scenario, use the panel’s Undo."))


def _is_plain_size(values: Mapping[str, Any]) -> bool:
    """Whether a diameter is typed, and not taken from the catalogue."""
    return bool(values.get("diam_mm")) and not values.get("nominal_mm")


def _typed(change: Change, fields: LayerFields) -> Any:
    number = as_number(change.value)
    is_number = fields.specs[change.field].type == "real" and not math.isnan(number)
    return number if is_number else change.value or None
