"""Goes through steps inside the QGIS window that scripts/window.py starts."""

import json
import os
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from qgis import utils
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication

Steps = Iterator[Callable[[], bool]]
"""Each step yields what must be true before the next."""

WORK = Path(os.environ["SEGUIA_WINDOW"])
_PATIENCE_MS = 300_000
_timer, _patience = QTimer(), QTimer()


def start(steps: Steps, facts: dict[str, Any]) -> None:
    """Take the steps, then write the facts that they gathered, with any "errors", and quit."""
    errors = facts.setdefault("errors", [])
    utils.showException = lambda *error, **_more: errors.append(
        "".join(traceback.format_exception(*error[:3]))
    )
    waiting: list[Callable[[], bool]] = [lambda: True]

    def finish() -> None:
        if errors:
            QApplication.primaryScreen().grabWindow(0).save(str(WORK / "failed.png"))
        (WORK / "facts.json").write_text(json.dumps(facts, default=str))
        os._exit(0)  # QGIS would ask whether to save

    def advance() -> None:
        try:
            if waiting[0]():
                _patience.start(_PATIENCE_MS)
                waiting[0] = next(steps)
            _timer.start(50)
        except Exception as error:
            if not isinstance(error, StopIteration):
                errors.append(traceback.format_exc())
            finish()

    def give_up() -> None:
        errors.append("A step did not end, or a dialog waits for an answer.")
        finish()

    _patience.timeout.connect(give_up)
    _timer.setSingleShot(True)
    _timer.timeout.connect(advance)
    _timer.start(1500)
