"""Keeps the scenarios in step with features that were drawn, and are then undone or rolled back."""

from collections.abc import Callable, Sequence
from functools import partial

from qgis.core import QgsVectorLayer

from ..core.network.scenarios import Scenarios
from ..layers.signals import Connections

Step = Callable[[Scenarios], Scenarios]


class NewFeatures:
    """`take` is given what the scenarios must undergo."""

    def __init__(self, take: Callable[[Step], None]) -> None:
        self._take, self._connections = take, Connections()
        self._steps: dict[tuple[QgsVectorLayer, int], tuple[Step, Step]] = {}

    def watch(self, layers: Sequence[QgsVectorLayer]) -> None:
        """Follow these layers and no others."""
        self._connections.clear()
        self._steps = {pair: steps for pair, steps in self._steps.items() if pair[0] in layers}
        for layer in layers:
            self._connections.add(layer.featureDeleted, partial(self._moved, layer, 0))
            self._connections.add(layer.featureAdded, partial(self._moved, layer, 1))
            self._connections.add(layer.beforeCommitChanges, partial(self._forget, layer))

    def add(self, layer: QgsVectorLayer, key: int, undone: Step, redone: Step) -> None:
        """Follow a feature that is not saved yet."""
        self._steps[layer, key] = undone, redone

    def _moved(self, layer: QgsVectorLayer, side: int, key: int) -> None:
        if (layer, key) in self._steps and not layer.isEditCommandActive():
            self._take(self._steps[layer, key][side])

    def _forget(self, layer: QgsVectorLayer, *_arguments: object) -> None:
        self._steps = {pair: steps for pair, steps in self._steps.items() if pair[0] is not layer}
