"""The list of questions, problems and out-of-limit features, which shows each on the map."""

import html
import math
from collections.abc import Callable
from functools import partial

import shapely
from qgis.core import QgsFeatureRequest, QgsGeometry, QgsPointXY, QgsRectangle, QgsVectorLayer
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
from ..core.questions import as_number
from ..core.report.problem_list import MOST, findings
from ..layers.finding import REPLACED_PROPERTY, left_out
from .map_tools import MOST_MARKS, Marks, zoom_to
from .question_dialog import QuestionDialog, asked
from .session import Session
from .settings import PARAMETERS
from .source_tool import SourceTool
from .widgets import Button, column, row

_PLACE = Qt.ItemDataRole.UserRole
_HEADING, _QUESTION, _ANSWER = _PLACE + 1, _PLACE + 2, _PLACE + 3
_MARGIN = 5
_UNFOLDED = 3
"""Seguia's choice: the most problems of one kind that are all in sight."""
_PIPES_ACROSS = 8
"""Seguia's choice: the width, in usual pipes, of a view that shows a finding's surroundings."""
_SAMPLE = 200
"""Seguia's choice: enough pipes to tell the usual length."""


def _more(count: int) -> str:
    return _("… and {count} more like this.").format(count=count)


class _Wrapping(QStyledItemDelegate):
    """Gives a row the height of its wrapped text or buttons, which a tree does not do by itself."""

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex) -> QSize:
        tree, depth, above = self.parent(), 1, index.parent()
        while above.isValid():
            depth, above = depth + 1, above.parent()
        width = tree.viewport().width() - depth * tree.indentation()
        if (buttons := tree.indexWidget(index)) is not None:
            return QSize(width, buttons.layout().totalHeightForWidth(width))
        wrapped = option.fontMetrics.boundingRect(
            0, 0, width - 2 * _MARGIN, 0, Qt.TextFlag.TextWordWrap, index.data()
        )
        return QSize(width - 2 * _MARGIN, wrapped.height() + _MARGIN)


class FindingsList(QTreeWidget):
    """A branch per kind of finding. A question has its answers as buttons, below it."""

    def __init__(self, session: Session, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._session, self._canvas = session, canvas
        self._shown: object = None
        self._questions: list[Question] = []
        self.marks, self.source_tool = Marks(canvas, "#d5410b"), SourceTool(session, canvas, self)
        self.setHeaderHidden(True)
        self.setWordWrap(True)
        self.setItemDelegate(_Wrapping(self))
        self.setVerticalScrollMode(QTreeWidget.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setIndentation(12)
        self.itemClicked.connect(self._zoom)
        self.itemActivated.connect(self._zoom)
        self.itemDoubleClicked.connect(self._answer)

    def shut_down(self) -> None:
        """Let go of the map."""
        self._canvas.unsetMapTool(self.source_tool)
        self.source_tool.deleteLater()
        self.marks.close()

    def _left_out(self) -> list[tuple[QgsVectorLayer, str]]:
        session = self._session
        if (pipes := session.layer("pipes")) is None:
            return []
        taken = (session.layer(key) for key, one in PARAMETERS.items() if one.kind == "layer")
        return left_out(session.project, filter(None, taken), pipes)

    def refresh(self) -> None:
        """Show the session's last outcome."""
        outcome, result, unused = self._session.outcome, self._session.result, self._left_out()
        if self._shown == (shown := (outcome, [layer.id() for layer, _role in unused])):
            return
        self._shown = shown
        groups = (self.topLevelItem(at) for at in range(self.topLevelItemCount()))
        expanded = {group.data(0, _HEADING) for group in groups if group.isExpanded()}
        self.clear()
        self.marks.show()
        self._questions = []
        self._list_unused(unused)
        found = findings(
            outcome.problems if outcome else (),
            result.network if result else None,
            result.limits if result else None,
        )
        for heading, (count, problems) in found.items():
            group = self._group(heading, count)
            for alike in by_kind(problems):
                self._list(group, alike)
            if count > len(problems):
                QTreeWidgetItem(group, [_more(count - len(problems))])
            is_open = problems[0].severity == "error" or (heading, count) == (_("Warnings"), 1)
            group.setExpanded(is_open or heading in expanded)
        self._list_answers()

    def _group(self, heading: str, count: int) -> QTreeWidgetItem:
        group = QTreeWidgetItem(self, [f"{heading} ({count})"])
        group.setData(0, _HEADING, heading)
        return group

    def _offer(self, parent: QTreeWidgetItem, *actions: tuple[str, Callable[[], object]]) -> None:
        buttons = (Button(text, None, action) for text, action in actions)
        self.setItemWidget(QTreeWidgetItem(parent), 0, column(row(*buttons), margin=2))

    def _list_unused(self, unused: list[tuple[QgsVectorLayer, str]]) -> None:
        group = self._group(_("Layers that are left out"), len(unused)) if unused else None
        for layer, role in unused:
            label, taken = _(PARAMETERS[role].label), self._session.layer(role)
            text = _("{layer} looks like part of the network, and plays no part in the results.")
            QTreeWidgetItem(group, [text.format(layer=layer.name())])
            use = _("Use it instead of {layer}") if taken else _("Use it as “{role}”")
            self._offer(
                group,
                (
                    use.format(role=label, layer=taken and taken.name()),
                    partial(self._use, layer.id(), role),
                ),
                (_("Leave it out"), partial(self._leave, layer.id())),
            )
        if group is not None:
            group.setExpanded(True)

    def _use(self, name: str, role: str) -> None:
        if (taken := self._session.layer(role)) is not None:
            taken.setCustomProperty(REPLACED_PROPERTY, 1)
        self._session.update({role: name})
        self._session.run()

    def _leave(self, name: str) -> None:
        self._session.project.mapLayer(name).setCustomProperty(REPLACED_PROPERTY, 1)
        self.refresh()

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
        if isinstance(problem, Question):
            item.setData(0, _QUESTION, len(self._questions))
            self._questions.append(problem)
        if isinstance(problem, Question) and problem.choices:
            text = asked(problem)
            self._offer_answers(parent, problem)
        elif problem.feature and not problem.layer:
            text = _("{place}: {message}").format(place=problem.feature, message=problem.text)
        item.setText(0, text)
        item.setToolTip(0, f"<p>{html.escape(text)}</p>")
        item.setData(0, _PLACE, problem.point)
        return item

    def _offer_answers(self, parent: QTreeWidgetItem, question: Question) -> None:
        accept = _("Accept") if question.severity == "error" else _("Confirm")
        actions: list[tuple[str, Callable[[], object]]] = [
            (accept, partial(self._session.answer, {question.key: question.proposed}))
        ]
        if question.about == "source":
            actions.append((_("Place it on the map"), self.source_tool.start))
        elif len(question.choices) > 1 or question.number:
            actions.append((_("Another answer…"), partial(self._ask, question)))
        self._offer(parent, *actions)

    def _ask(self, question: Question) -> None:
        QuestionDialog(question, self._session, self).open()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self.scheduleDelayedItemsLayout()

    def _list_answers(self) -> None:
        if answers := self._session.answers:
            group = self._group(_("Your answers: double-click to withdraw one"), len(answers))
            for key, meaning in answers.items():
                text = f"{key} = {meaning_in_words(meaning)}"
                if key.startswith("source:") and math.isfinite(level := as_number(meaning)):
                    text = _("A source with its water at {level:g} m").format(level=level)
                item = QTreeWidgetItem(group, [text])
                item.setToolTip(0, key)
                item.setData(0, _ANSWER, key)

    def _answer(self, item: QTreeWidgetItem) -> None:
        if (at := item.data(0, _QUESTION)) is not None and self._questions[at].choices:
            self._ask(self._questions[at])
        elif key := item.data(0, _ANSWER):
            self._session.answer({key: None})

    def _shapes(self, item: QTreeWidgetItem) -> list[QgsGeometry]:
        at, place = item.data(0, _QUESTION), item.data(0, _PLACE)
        if at is not None and "geometry" in (rows := self._questions[at].rows):
            drawn = shapely.to_wkt(
                rows["geometry"].dropna().to_numpy()[:MOST_MARKS], rounding_precision=-1
            )
            return [QgsGeometry.fromWkt(text) for text in drawn]
        return (
            [QgsGeometry.fromPointXY(QgsPointXY(*place))]
            if place and not math.isnan(place[0])
            else []
        )

    def _zoom(self, item: QTreeWidgetItem) -> None:
        session = self._session
        # Positions are in the network's CRS, which is that of its pipes if they are drawn.
        layers = (
            session.results.find("links") if session.result else None,
            *map(session.layer, ("pipes", "nodes")),
        )
        layer = next((layer for layer in layers if layer is not None and layer.isSpatial()), None)
        if not (shapes := self._shapes(item)) or layer is None:
            self.marks.show()
            return
        box = QgsRectangle(shapes[0].boundingBox())
        for shape in shapes[1:]:
            box.combineExtentWith(shape.boundingBox())
        features = layer.getFeatures(QgsFeatureRequest().setLimit(_SAMPLE))
        lengths = sorted(filter(None, (max(one.geometry().length(), 0) for one in features)))
        whole = max(layer.extent().width(), layer.extent().height()) or 1.0
        across = _PIPES_ACROSS * lengths[len(lengths) // 2] if lengths else whole / 4
        zoom_to(self._canvas, layer, box, min(across, whole))
        self.marks.show([(shape, layer.crs()) for shape in shapes])
