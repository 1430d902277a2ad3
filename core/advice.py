"""Advice that fits where it is shown: a flag on the command line, QGIS's own means elsewhere."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .i18n import localised

_is_command = ContextVar("is_command", default=False)
_FULL_STOPS = ".。۔।"
"""Those of the Latin, Chinese, Urdu and Devanagari scripts."""


@contextmanager
def on_command_line() -> Iterator[None]:
    """Word advice for the `seguia` command, on this thread, until the block ends."""
    token = _is_command.set(True)
    try:
        yield
    finally:
        _is_command.reset(token)


def with_flag(text: str, flag: str) -> str:
    """`text`; on the command line, with " (flag)" before its final stop.

    The result may still be formatted. A flag that holds a user's words, and so perhaps a brace,
    goes with a text that has been formatted already.
    """
    if not _is_command.get():
        return text
    sentence = text.rstrip(_FULL_STOPS)
    return localised(f"{sentence} ({flag}){text[len(sentence) :]}")


def for_command_or_qgis(command: str, elsewhere: str) -> str:
    """One of two wordings."""
    return command if _is_command.get() else elsewhere


def with_qgis_hint(text: str, hint: str) -> str:
    """`text`, then a sentence on how QGIS does it, which the command line leaves out."""
    return text if _is_command.get() else localised(f"{text} {hint}")
