"""What the panel fills in for an algorithm, and what it hears of the algorithms' runs."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal


@dataclass
class Made:
    """What a run made."""

    tool: str
    results: dict[str, Any] = field(default_factory=dict)
    layers: dict[str, tuple[str, int]] = field(default_factory=dict)
    """By output, the title of a layer and its number of features, the topmost first."""
    parameters: Mapping[str, Any] = field(default_factory=dict)
    is_guided: bool = False
    """Whether the panel opened it. The panel then loads the results."""


@dataclass(frozen=True, kw_only=True)
class Guidance:
    """How a tool's dialog differs from the toolbox's."""

    hidden: Collection[str]
    tucked: Collection[str]
    """The parameters that are filled in, and so stand among the advanced ones."""
    hints: Mapping[str, Sequence[str]]
    """What a text may be chosen from."""
    preface: str
    """HTML that comes before the tool's help."""
    supplied: Callable[[], dict[str, Any]]
    """The values of the hidden parameters, at the moment that the tool is run."""


class _News(QObject):
    ran = pyqtSignal(object)
    loaded = pyqtSignal(str)


@cache
def news() -> _News:
    """Its signal `ran` carries the `Made` of every run that succeeds, and `loaded` the id of each
    of its layers that QGIS has then loaded and styled."""
    return _News()
