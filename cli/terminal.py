"""What a command prints: its log, its progress, or one JSON object."""

import json
import math
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from ..core.i18n import _
from ..core.problems import IMPLAUSIBLE, DataError, Log, Problem, Question, digest, how_to_go_on
from ..core.progress import Progress, silent
from ..core.questions import ASSUMED, assumptions_in

_BAR = 30
"""Letters in the progress bar."""


def _print_all(lead: str, lines: list[str]) -> None:
    print(end="", flush=True)  # unlike sys.stdout.flush, this works without a console
    for line in lines:
        print(_("{place}: {message}").format(place=lead, message=line), file=sys.stderr)


def print_warning(text: str) -> None:
    """One warning that belongs to no log."""
    _print_all(_("Warning"), [text])


def print_log(log: Log) -> None:
    """The warnings, then how the data were read."""
    warnings = log.of("warning")
    assumed = assumptions_in(warnings)
    _print_all(_("Warning"), digest(one for one in warnings if one.code == IMPLAUSIBLE))
    _print_all(_("Draft"), digest(assumed))
    _print_all(_("Warning"), digest(p for p in warnings if p.code not in (IMPLAUSIBLE, ASSUMED)))
    for line in digest(log.of("note", "repair")):
        print(line)


def print_refusal(log: Log, error: DataError) -> None:
    """Why the data is refused, then the log."""
    questions = [problem for problem in error.problems if isinstance(problem, Question)]
    _print_all(_("Error"), digest(p for p in error.problems if not isinstance(p, Question)))
    _print_all(_("Question"), digest(questions))
    print_log(log)
    for line in how_to_go_on(questions):
        print(line, file=sys.stderr)


def print_written(*paths: object) -> None:
    """The files that were written."""
    for path in filter(None, paths):
        print(_("Written: {path}").format(path=path))


def _as_question(problem: Problem) -> dict[str, Any]:
    if not isinstance(problem, Question):
        return {}
    facts = {"key": problem.key, "proposed": problem.proposed, "choices": problem.choices}
    return {"question": facts | {"count": problem.count}}


def print_json(outputs: Mapping[str, Any], problems: Iterable[Problem]) -> None:
    """One object: the outputs under the algorithm's names, and the problems."""
    listed = [
        {
            "severity": problem.severity,
            "code": problem.code,
            "text": problem.text,
            "cure": problem.cure,
            "layer": problem.layer,
            "feature": problem.feature,
            "field": problem.field,
            "point": problem.point if all(map(math.isfinite, problem.point or ())) else None,
        }
        | _as_question(problem)
        for problem in problems
    ]
    print(json.dumps({**outputs, "problems": listed}, indent=2, allow_nan=False))


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on the error stream if that is a terminal, wiped when the work ends."""
    stream, last = sys.stderr, [-1]
    if stream is None or not stream.isatty():
        yield silent
        return

    def show(fraction: float) -> None:
        if (percent := int(100 * fraction)) > last[0]:
            last[0], filled = percent, "#" * int(_BAR * fraction)
            print(f"\r[{filled:<{_BAR}}] {percent:3} %", end="", file=stream, flush=True)

    try:
        show(0.0)
        yield show
    finally:
        print("\r" + " " * (_BAR + 8) + "\r", end="", file=stream, flush=True)
