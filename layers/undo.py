"""Edits over several layers that undo and redo as one. QGIS keeps a stack per layer."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QTimer

from .signals import Connections


@dataclass(eq=False)
class _Group:
    spans: dict[QgsVectorLayer, tuple[int, int]]
    """For each layer, its stack's index before and after."""
    is_applied: bool = True


class LinkedUndo:
    """Watches some layers' stacks, and moves the others when one of them crosses a group."""

    def __init__(self) -> None:
        self._groups: list[_Group] = []
        self._connections = Connections()
        # A stack must not be moved from within its own signal.
        self._timer = QTimer()
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self.follow)

    def watch(self, layers: Sequence[QgsVectorLayer]) -> None:
        """Watch these layers and no others."""
        self._connections.clear()
        self._timer.stop()
        self._groups = [group for group in self._groups if set(group.spans) <= set(layers)]
        for layer in layers:
            self._connections.add(layer.undoStack().indexChanged, self._moved)
            self._connections.add(layer.editCommandStarted, self._forget_undone)
            self._connections.add(layer.beforeCommitChanges, self._forget)
            self._connections.add(layer.beforeRollBack, self._forget)

    @contextmanager
    def command(
        self,
        text: str,
        layers: Sequence[QgsVectorLayer],
        since: Mapping[QgsVectorLayer, int] | None = None,
    ) -> Iterator[None]:
        """One edit of these layers. With `since`, it includes what followed those stack indexes."""
        before = {layer: layer.undoStack().index() for layer in layers} | dict(since or {})
        for layer in layers:
            if not layer.isEditable():
                layer.startEditing()
            layer.beginEditCommand(text)
        try:
            yield
        except BaseException:
            for layer in layers:
                layer.destroyEditCommand()
            raise
        for layer in layers:
            layer.endEditCommand()
            layer.triggerRepaint()
        self._groups.append(
            _Group({layer: (at, layer.undoStack().index()) for layer, at in before.items()})
        )

    def _moved(self, _index: int) -> None:
        self._timer.start(0)

    def _forget(self, *_arguments: object) -> None:
        self._groups.clear()

    def _forget_undone(self, _text: str) -> None:
        self._groups = [group for group in self._groups if group.is_applied]

    def follow(self) -> None:
        """Move the other stacks now."""
        for group in reversed(self._groups):
            if group.is_applied and any(
                layer.undoStack().index() < end for layer, (_start, end) in group.spans.items()
            ):
                self._settle(group, is_applied=False)
        for group in self._groups:
            spans = group.spans.items()
            can_redo = all(layer.undoStack().count() >= end for layer, (_start, end) in spans)
            if (
                not group.is_applied
                and can_redo
                and any(layer.undoStack().index() > start for layer, (start, _end) in spans)
            ):
                self._settle(group, is_applied=True)

    def _settle(self, group: _Group, *, is_applied: bool) -> None:
        group.is_applied = is_applied
        for layer, (start, end) in group.spans.items():
            stack = layer.undoStack()
            if start <= stack.index() <= end:
                stack.setIndex(end if is_applied else start)
                layer.triggerRepaint()
            elif stack.index() > end and not is_applied:
                # The user's later edits of this layer are on top, and are not ours to undo.
                self._groups = [other for other in self._groups if other is not group]
