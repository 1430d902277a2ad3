"""One question about the user's layers, with its answers in words."""

import math

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QWidget,
)

from ..core.i18n import _
from ..core.io.recognise.meanings import meaning_in_words
from ..core.problems import Problem, Question
from ..core.questions import as_number
from .session import Session


def asked(question: Question) -> str:
    """A question as the panel words it: without the advice on how to type its answer."""
    is_open = question.severity == "error"
    proposal = (
        _("Proposed: {proposal}.").format(proposal=question.proposal) if is_open else question.cure
    )
    place = question.layer, question.feature, question.field
    return str(Problem(question.severity, question.code, question.text, proposal, *place))


class QuestionDialog(QDialog):
    """The proposed answer comes first. A number, where one is allowed, wins over the list."""

    def __init__(self, question: Question, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(_("Question"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._question, self._session = question, session
        text = QLabel(asked(question))
        text.setTextFormat(Qt.TextFormat.PlainText)
        text.setWordWrap(True)
        self.choices, self.number = QComboBox(), QLineEdit()
        self.choices.addItem(question.proposal, question.proposed)
        for choice in question.choices[1:]:
            if self.choices.findText(meaning_in_words(choice)) < 0:
                self.choices.addItem(meaning_in_words(choice), choice)
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._ok = buttons.button(kinds.Ok)
        self.number.textChanged.connect(self._check)
        layout = QFormLayout(self)
        layout.addRow(text)
        layout.addRow(_("Answer"), self.choices)
        if question.number:
            layout.addRow(_("Or a number ({unit})").format(unit=question.number), self.number)
        layout.addRow(buttons)
        self.setMinimumWidth(480)

    def _check(self, typed: str) -> None:
        self.choices.setEnabled(not typed.strip())
        self._ok.setEnabled(not typed.strip() or not math.isnan(as_number(typed)))

    def accept(self) -> None:
        answer = self.number.text().strip() or self.choices.currentData()
        self._session.answer({self._question.key: answer})
        super().accept()
