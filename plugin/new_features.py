"""Keeps the scenarios in step with features that were drawn, and are then undone or rolled back."""

from collections.abc import Callable, Sequence
from functools import partial

from qgis.core import QgsVectorLayer

from ..core.network.scenarios import Change, Scenarios, with_changes
from ..layers.signals import Connections

Step = Callable[[Scenarios], Scenarios]


class NewFeatures:
    """`scenarios` gives them as they are, and `keep` takes them as they are to be."""

    def __init__(
        self, scenarios: Callable[[], Scenarios], keep: Callable[[Scenarios], None]
    ) -> None:
        self._scenarios, self._keep, self._connections = scenarios, keep, Connections()
        self._steps: dict[tuple[QgsVectorLayer, int], Step] = {}
        self._lost: dict[tuple[QgsVectorLayer, int], dict[str, list[Change]]] = {}
        """By feature and scenario, the changes that a redo brings back."""

    def watch(self, layers: Sequence[QgsVectorLayer]) -> None:
        """Follow these layers and no others."""
        self._connections.clear()
        self._steps = {pair: steps for pair, steps in self._steps.items() if pair[0] in layers}
        for layer in layers:
            self._connections.add(layer.featureDeleted, partial(self._undone, layer))
            self._connections.add(layer.featureAdded, partial(self._redone, layer))
            self._connections.add(layer.beforeCommitChanges, partial(self._forget, layer))

    def add(self, layer: QgsVectorLayer, key: int, undone: Step) -> None:
        """Follow a feature that is not saved yet; `undone` gives the scenarios without it."""
        self._steps[layer, key] = undone

    def _undone(self, layer: QgsVectorLayer, key: int) -> None:
        if (layer, key) in self._steps and not layer.isEditCommandActive():
            before = self._scenarios()
            after = self._steps[layer, key](before)
            kept = {name: set(one.changes) for name, one in after.items()}
            self._lost[layer, key] = {
                name: [change for change in one.changes if change not in kept[name]]
                for name, one in before.items()
            }
            self._keep(after)

    def _redone(self, layer: QgsVectorLayer, key: int) -> None:
        if lost := self._lost.pop((layer, key), None):
            scenarios = self._scenarios()
            for name in lost.keys() & scenarios.keys():
                scenarios = with_changes(scenarios, name, lost[name])
            self._keep(scenarios)

    def _forget(self, layer: QgsVectorLayer, *_arguments: object) -> None:
        self._steps = {pair: steps for pair, steps in self._steps.items() if pair[0] is not layer}
