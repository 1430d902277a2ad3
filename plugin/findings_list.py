"""The list of problems and out-of-limit features, which zooms to each."""

import html

from qgis.core import QgsGeometry, QgsPointXY
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QTreeWidget, QTreeWidgetItem

from ..core.i18n import _
from ..core.io.recognise.meanings import meaning_in_words
from ..core.problems import Question
from ..core.report.problem_list import findings
from ..core.styles.layers import layers_of
from .question_dialog import QuestionDialog, asked
from .session import Session

_PLACE = Qt.ItemDataRole.UserRole
_QUESTION, _ANSWER = _PLACE + 2, _PLACE + 3
_PIPES_ACROSS = 8
"""Seguia's choice: the width, in usual pipes, of a view that shows a finding's surroundings."""


class FindingsList(QTreeWidget):
    """A branch per kind of finding."""

    def __init__(self, session: Session, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._session, self._canvas = session, canvas
        self._shown: object = None
        self._questions: list[Question] = []
        self.setHeaderHidden(True)
        self.setWordWrap(True)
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
            for problem in problems:
                text = (
                    str(problem)
                    if problem.layer or not problem.feature
                    else _("{place}: {message}").format(place=problem.feature, message=problem.text)
                )
                item = QTreeWidgetItem(group, [text])
                item.setToolTip(0, f"<p>{html.escape(text)}</p>")
                item.setData(0, _PLACE, problem.point)
                if isinstance(problem, Question) and problem.choices:
                    item.setText(0, asked(problem))
                    item.setToolTip(0, f"<p>{html.escape(asked(problem))}</p>")
                    item.setData(0, _QUESTION, len(self._questions))
                    self._questions.append(problem)
            if count > len(problems):
                QTreeWidgetItem(
                    group, [_("… and {count} more like this.").format(count=count - len(problems))]
                )
            group.setExpanded(heading in expanded or result is None)
        self._list_answers()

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
