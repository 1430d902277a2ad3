"""The one gettext catalogue that every text shown to a user goes through.

This module must load on Python 3.9, to say that it is too old.
"""

import ast
import locale
import os
import string
import sys
from functools import cache
from pathlib import Path
from typing import Any

CATALOGUES = Path(__file__).parents[1] / "i18n"
_chosen: list[str] = []


def set_language(name: str) -> None:
    """Speak the language of a locale such as "fr_DZ", whatever the shell's. "" goes back to it."""
    _chosen[:] = [name] if name else []
    _catalogue.cache_clear()


def _language() -> str:
    names = _chosen + [
        os.environ.get(name, "") for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")
    ]
    if sys.platform == "win32":
        import ctypes  # noqa: PLC0415

        names.append(
            locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
        )
    return next(filter(None, names), "en")[:2].lower()


def read_po(path: Path) -> dict[str, str]:
    """The translations in a PO file. Reading it as it is spares the project a compiled copy."""
    texts: list[str] = []
    for line in path.read_text(encoding="utf-8").splitlines():
        if line.startswith(("msgid ", "msgstr ")):
            texts.append("")
        if line.startswith(("msgid ", "msgstr ", '"')):
            quoted = line[line.index('"') :]
            texts[-1] += ast.literal_eval(quoted) if "\\" in quoted else quoted[1:-1]
    return {texts[at]: texts[at + 1] for at in range(0, len(texts), 2) if texts[at]}


@cache
def _catalogue() -> dict[str, str]:
    path = CATALOGUES / f"{_language()}.po"
    return read_po(path) if path.is_file() else {}


class _DecimalComma(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        text = format(value, format_spec)
        is_number = isinstance(value, float) or (bool(format_spec) and not isinstance(value, str))
        return text.replace(",", "\u00a0").replace(".", ",") if is_number else text


class _Translated(str):
    """A text whose numbers are written with the decimal comma that its language uses."""

    __slots__ = ()

    def format(self, *arguments: Any, **values: Any) -> str:
        return _DecimalComma().vformat(self, arguments, values)


def language() -> str:
    """The code of the language in which texts come out."""
    return _language() if _catalogue() else "en"


def _(text: str) -> str:
    """`text` in the user's language."""
    translated = _catalogue().get(text)
    return _Translated(translated) if translated else text


def N_(text: str) -> str:  # noqa: N802 (gettext's conventional name)
    """Mark a constant for the catalogue; `_` translates it where it is shown."""
    return text
