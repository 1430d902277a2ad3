"""The list of problems and out-of-limit features, which zooms to each."""

import html

from qgis.core import QgsGeometry, QgsPointXY
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QModelIndex, QSize, Qt
from qgis.PyQt.QtGui import QResizeEvent
from qgis.PyQt.QtWidgets import (
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTreeWidget,
    QTreeWidgetItem,
)

from ..core.i18n import _
from ..core.io.recognise.meanings import meaning_in_words
from ..core.problems import Problem, Question, by_kind
from ..core.report.problem_list import MOST, findings
from ..core.styles.layers import layers_of
from .question_dialog import QuestionDialog, asked
from .session import Session

_PLACE = Qt.ItemDataRole.UserRole
_QUESTION, _ANSWER = _PLACE + 2, _PLACE + 3
_MARGIN = 5
_UNFOLDED = 3
"""Seguia's choice: the most problems of one kind that are all in sight."""
_PIPES_ACROSS = 8
"""Seguia's choice: the width, in usual pipes, of a view that shows a finding's surroundings."""


def _more(count: int) -> str:
    return _("… and {count} more like this.").format(count=count)


class _Wrapping(QStyledItemDelegate):
    """Gives a row the height of its wrapped text, which a tree does not do by itself."""

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex) -> QSize:
        tree, depth, above = self.parent(), 1, index.parent()
        while above.isValid():
            depth, above = depth + 1, above.parent()
        width = tree.viewport().width() - depth * tree.indentation() - 2 * _MARGIN
        wrapped = option.fontMetrics.boundingRect(
            0, 0, width, 0, Qt.TextFlag.TextWordWrap, index.data()
        )
        return QSize(width, wrapped.height() + _MARGIN)


class FindingsList(QTreeWidget):
    """A branch per kind of finding."""

    def __init__(self, session: Session, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._session, self._canvas = session, canvas
        self._shown: object = None
        self._questions: list[Question] = []
        self.setHeaderHidden(True)
        self.setWordWrap(True)
        self.setAlternatingRowColors(True)
        self.setItemDelegate(_Wrapping(self))
        self.setVerticalScrollMode(QTreeWidget.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setIndentation(14)
        self.itemClicked.connect(self._zoom)
        self.itemActivated.connect(self._zoom)
        self.itemDoubleClicked.connect(self._answer)

    def refresh(self) -> None:
        """Show the session's last outcome."""
        outcome, result = self._session.outcome, self._session.result
        if outcome is self._shown:
            return
        self._shown = outcome
        groups = (self.topLevelItem(at) for at in range(self.topLevelItemCount()))
        expanded = {group.data(0, _PLACE + 1) for group in groups if group.isExpanded()}
        self.clear()
        self._questions = []
        found = findings(
            outcome.problems if outcome else (),
            result.network if result else None,
            result.limits if result else None,
        )
        for heading, (count, problems) in found.items():
            group = QTreeWidgetItem(self, [f"{heading} ({count})"])
            group.setData(0, _PLACE + 1, heading)
            for alike in by_kind(problems):
                self._list(group, alike)
            if count > len(problems):
                QTreeWidgetItem(group, [_more(count - len(problems))])
            group.setExpanded(heading in expanded or result is None)
        self._list_answers()

    def _list(self, group: QTreeWidgetItem, alike: list[Problem]) -> None:
        """Many problems of one kind fold under the first, so that no other kind is out of sight."""
        first = self._row(group, alike[0])
        parent = first if len(alike) > _UNFOLDED and alike[0].layer else group
        if parent is first:
            first.setText(0, f"{first.text(0)} {_more(len(alike) - 1)}")
        for problem in alike[1:MOST]:
            self._row(parent, problem)
        if len(alike) > MOST:
            QTreeWidgetItem(parent, [_more(len(alike) - MOST)])

    def _row(self, parent: QTreeWidgetItem, problem: Problem) -> QTreeWidgetItem:
        item, text = QTreeWidgetItem(parent), str(problem)
        if isinstance(problem, Question) and problem.choices:
            text = asked(problem)
            item.setData(0, _QUESTION, len(self._questions))
            self._questions.append(problem)
        elif problem.feature and not problem.layer:
            text = _("{place}: {message}").format(place=problem.feature, message=problem.text)
        item.setText(0, text)
        item.setToolTip(0, f"<p>{html.escape(text)}</p>")
        item.setData(0, _PLACE, problem.point)
        return item

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self.scheduleDelayedItemsLayout()

    def _list_answers(self) -> None:
        if answers := self._session.answers:
            heading = _("Your answers: double-click to withdraw one")
            group = QTreeWidgetItem(self, [f"{heading} ({len(answers)})"])
            for key, meaning in answers.items():
                item = QTreeWidgetItem(group, [f"{key} = {meaning_in_words(meaning)}"])
                item.setData(0, _ANSWER, key)

    def _answer(self, item: QTreeWidgetItem) -> None:
        if (at := item.data(0, _QUESTION)) is not None:
            QuestionDialog(self._questions[at], self._session, self).open()
        elif key := item.data(0, _ANSWER):
            self._session.answer(key, None)

    def _zoom(self, item: QTreeWidgetItem) -> None:
        place, result = item.data(0, _PLACE), self._session.result
        # Positions are in the network's CRS, which is that of its pipes if they are drawn.
        layers = (
            self._session.results.find("links") if result else None,
            *map(self._session.layer, ("pipes", "nodes")),
        )
        layer = next((layer for layer in layers if layer is not None and layer.isSpatial()), None)
        if not place or layer is None:
            return
        point, canvas = QgsPointXY(*place), self._canvas
        across_m = _PIPES_ACROSS * (layers_of(result)["links"].usual_length_m if result else 50)
        canvas.setCenter(canvas.mapSettings().layerToMapCoordinates(layer, point))
        canvas.zoomScale(min(canvas.scale(), across_m / 0.2))
        canvas.flashGeometries([QgsGeometry.fromPointXY(point)], layer.crs())
