"""Keeps an algorithm's Python off QGIS's pool threads.

Python forgets a pool thread each time the thread leaves it. pyproj 3.7 then frees that thread's
PROJ context, but uses it again in the next task, which kills QGIS (pyproj issue 1509). Any plugin
may have left a thread in that state, so the scientific libraries run only on Python's own threads.

Those threads never end. When a thread ends, QGIS empties every CRS that was first made on it, and
a result would be left with a CRS that looks valid and transforms nothing.
"""

import threading
from collections.abc import Callable
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

_Answer = TypeVar("_Answer")

Back = Callable[..., Any]
"""Calls a function, with any arguments, on the thread that QGIS gave to the algorithm. Whatever
makes a Qt object or sends a signal must go this way, as Qt ties those to their thread."""

_idle: "SimpleQueue[SimpleQueue[_Call]]" = SimpleQueue()
"""The inboxes of the threads that have no work."""


class _Call:
    """A call that one thread makes for another."""

    def __init__(self, function: Callable[[], Any], answers: "SimpleQueue[_Call]") -> None:
        self._function, self._answers = function, answers
        self._outcome: list[Any] = []

    def make(self) -> None:
        try:
            self._outcome = [self._function(), None]
        except BaseException as error:  # it is raised again on the thread that asked
            self._outcome = [None, error]
        del self._function  # its layers must not outlive the run

    def answer(self) -> None:
        self._answers.put(self)

    def result(self) -> Any:
        if self._outcome[1] is not None:
            raise self._outcome.pop()
        return self._outcome.pop(0)


def _serve(inbox: "SimpleQueue[_Call]") -> None:
    while True:
        call = inbox.get()
        call.make()
        _idle.put(inbox)
        call.answer()


def _free_inbox() -> "SimpleQueue[_Call]":
    try:
        return _idle.get_nowait()
    except Empty:
        inbox: SimpleQueue[_Call] = SimpleQueue()
        threading.Thread(target=_serve, args=(inbox,), name="seguia", daemon=True).start()
        return inbox


def _directly(function: Callable[..., Any], *arguments: Any) -> Any:
    return function(*arguments)


def _through(asked: "SimpleQueue[_Call]", function: Callable[..., Any], *arguments: Any) -> Any:
    answers: SimpleQueue[_Call] = SimpleQueue()
    asked.put(_Call(partial(function, *arguments), answers))
    return answers.get().result()


def on_own_thread(work: Callable[[Back], _Answer]) -> _Answer:
    """Do the work on a safe thread, and meanwhile make the calls that it sends back."""
    if threading.get_ident() == threading.main_thread().ident:
        return work(_directly)  # some providers need this thread, so it may not wait for another
    asked: SimpleQueue[_Call] = SimpleQueue()
    whole = _Call(partial(work, partial(_through, asked)), asked)
    del work
    _free_inbox().put(whole)
    while (call := asked.get()) is not whole:
        call.make()
        call.answer()
    return whole.result()
