"""What a run has to say: notes, repairs, warnings and errors, collected and told together."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Literal

from .advice import with_flag
from .i18n import N_, _, localised

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from numpy.typing import NDArray

Severity = Literal["note", "repair", "warning", "error"]
_SHOWN_PER_KIND: dict[Severity, int] = {"error": 10, "warning": 3, "repair": 2, "note": 10**9}
"""Seguia's choice: enough alike to show the pattern, without burying the other kinds."""
_LISTED = 10
"""Seguia's choice: as many names as can be read in one message."""
_MANY = 12
"""Seguia's choice: beyond this many alike, one example and their count say it all."""
_ROUTINE = {
    "node-created": N_("nodes created"),
    "split": N_("pipes split"),
    "snapped": N_("ends joined"),
    "reversed": N_("lines reversed"),
    "multipart": N_("lines in several parts"),
    "zero-length": N_("pipes of no length dropped"),
    "duplicate": N_("copies dropped"),
    "abandoned": N_("abandoned pipes dropped"),
    "service": N_("service lines dropped"),
    "device-inserted": N_("pumps and valves inserted"),
    "device-turned": N_("pumps and valves turned"),
    "idle-valve": N_("valves that change nothing left out"),
    "elevation": N_("elevations interpolated"),
    "renamed": N_("ids made unique"),
}
"""The repairs that any drawing needs, by code."""
IMPLAUSIBLE = "implausible"
"""The code of a warning that the network as a whole makes no sense."""
_LEADING = (IMPLAUSIBLE, "assumed", "exchange", "negative-pressure", "cut-off")
"""The codes that come first in a log, after its questions."""


@dataclass(frozen=True, slots=True)
class Problem:
    """One finding: what it is, where, and how to mend it."""

    severity: Severity
    code: str
    text: str
    cure: str = ""
    layer: str = ""
    feature: str = ""
    field: str = ""
    point: tuple[float, float] | None = None

    def __str__(self) -> str:
        where = [
            self.layer,
            self.feature and _("feature {id}").format(id=self.feature),
            self.field and _("field {name}").format(name=self.field),
        ]
        place, message = ", ".join(filter(None, where)), f"{self.text} {self.cure}".strip()
        return _("{place}: {message}").format(place=place, message=message) if place else message


@dataclass(frozen=True, slots=True)
class Question(Problem):
    """A doubt about a whole cause. It is an error while open, and a warning once assumed."""

    _: KW_ONLY
    key: str
    """What an answer is given under: "FIELD:WORD"."""
    proposed: str
    choices: tuple[str, ...]
    proposal: str = ""
    """The proposed answer in words."""
    number: str = ""
    """If a number is an answer too, its unit."""
    count: int
    about: str
    """The field of the schema that it bears on."""
    is_whole: bool
    is_assumable: bool
    rows: pd.DataFrame = field(compare=False, repr=False)
    """The features concerned."""


class DataError(Exception):
    """The data was refused. `problems` holds every reason."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__("\n".join(refusal_lines(self.problems)))


def refusal(code: str, text: str, cure: str = "", layer: str = "") -> DataError:
    """The error for a single reason."""
    return DataError([Problem("error", code, text, cure, layer)])


def listed(names: Sequence[str] | NDArray[np.generic], most: int = _LISTED) -> str:
    """The first few of some names."""
    first = ", ".join(map(str, names[:most]))
    if len(names) <= most:
        return first
    return _("{names} and {count} more").format(names=first, count=len(names) - most)


def _rank(problem: Problem) -> int:
    if isinstance(problem, Question) and problem.severity == "error":
        return -1
    return _LEADING.index(problem.code) if problem.code in _LEADING else len(_LEADING)


def _routine_line(repairs: Sequence[Problem]) -> str:
    counts = Counter(problem.code for problem in repairs)
    pair = _("{what}: {count}")
    told = (pair.format(what=_(_ROUTINE[code]), count=n) for code, n in counts.most_common())
    return _("Routine repairs ({counts}).").format(counts=_("; ").join(told))


def by_kind(problems: Iterable[Problem]) -> list[list[Problem]]:
    """The problems that are alike, together, what matters most first."""
    kinds: dict[tuple[Severity, str, str, str], list[Problem]] = defaultdict(list)
    for problem in problems:
        layer = problem.layer if problem.feature else ""
        if isinstance(problem, Question):
            layer = problem.key
        kinds[problem.severity, problem.code, layer, problem.field].append(problem)
    return sorted(kinds.values(), key=lambda alike: _rank(alike[0]))


def digest(problems: Iterable[Problem], shown: int = 0) -> list[str]:
    """Lines for a log, what matters most first: the first few problems of each kind, and a count
    of the rest. Unless `shown` says how many are wanted, many routine repairs are one line."""
    problems = list(problems)
    routine = [one for one in problems if one.severity == "repair" and one.code in _ROUTINE]
    is_folded = not shown and len(routine) > _MANY
    lines: list[str] = []
    for alike in by_kind(
        one
        for one in problems
        if not (is_folded and one.severity == "repair" and one.code in _ROUTINE)
    ):
        is_long = alike[0].code == "note" and len(alike) > _MANY and not shown
        lines += _by_layer(alike) if is_long else _lines_of(alike, shown)
    if is_folded:
        lines.append(_routine_line(routine))
    return lines


def _by_layer(notes: Sequence[Problem]) -> list[str]:
    """Notes, with those of each layer on one line."""
    told: dict[object, list[Problem]] = defaultdict(list)
    for note in notes:
        told[note.layer or note].append(note)
    return [
        str(replace(some[0], text=" ".join(f"{one.text.removesuffix('.')}." for one in some)))
        for some in told.values()
    ]


def _lines_of(alike: Sequence[Problem], shown: int) -> list[str]:
    first, more = alike[0], _("… and {count} more like this.")
    most = shown or _SHOWN_PER_KIND[first.severity]
    if first.code in ("option", IMPLAUSIBLE):  # each is about another setting
        most = len(alike)
    if len(alike) <= most + 1:  # a last one takes no more room than its count
        return list(map(str, alike))
    if len(alike) > _MANY and not shown and first.severity != "error":
        return [f"{first} {more.format(count=len(alike) - 1)}"]
    return [*map(str, alike[:most]), more.format(count=len(alike) - most)]


def how_to_go_on(problems: Iterable[Problem]) -> list[str]:
    """A line on how to go on at once, if any reason for a refusal is a question."""
    if not any(isinstance(one, Question) and one.is_assumable for one in problems):
        return []
    return [with_flag(_("To go on with a draft, assume the proposed answers."), "--assume")]


def refusal_lines(problems: Sequence[Problem]) -> list[str]:
    """Why the data is refused, and how to go on."""
    return [*digest(problems), *how_to_go_on(problems)]


@dataclass(frozen=True)
class Origin:
    """The user's names for a layer and for the schema's fields in it."""

    layer: str
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    """The unit in which each field was read."""
    derived: set[str] = field(default_factory=set)
    """The fields whose values depend on more than their own cell and unit; and "nominal", if
    the column of diameters holds nominal sizes."""
    listed: list[tuple[Iterable[str], Iterable[int]]] = field(default_factory=list)
    """Ids, with what identifies each of those features in the layer, where that is known."""

    @cached_property
    def keys(self) -> dict[str, int]:
        """What identifies a feature in the layer, by its id."""
        return dict(chain.from_iterable(zip(ids, keys, strict=False) for ids, keys in self.listed))


class Log:
    """Collects the problems of one run, and words them with the user's layer and field names."""

    def __init__(self) -> None:
        self._problems: dict[object, Problem] = {}
        self.origins: dict[str, Origin] = {}
        """By kind of feature: junction, reservoir, pipe…"""
        self.refused: set[str] = set()
        """The inputs that could not be read; errors that only follow from this are left out."""
        self.layers: dict[str, Origin] = {}
        """By input: nodes, pipes, zones…"""
        self.parts: dict[str, str] = {}
        """For each part of a pipe that was cut, the id of the whole."""
        self.created: dict[str, str] = {}
        """For each node created beside the user's own, the pipe that ends at it."""
        self.strays: dict[tuple[str, str], Origin] = {}
        """By kind and id, the features from another layer than most of their kind."""

    def origin_of(self, kind: str, feature: str) -> Origin:
        """The layer that a feature comes from."""
        stray = self.strays.get((kind, self.parts.get(feature, feature))) if self.strays else None
        return stray or self.origins.get(kind) or Origin(kind)

    def __iter__(self) -> Iterator[Problem]:
        return iter(self._problems.values())

    def of(self, *severities: Severity) -> list[Problem]:
        """The problems of these severities, in the order found."""
        return [problem for problem in self if problem.severity in severities]

    def add(self, problem: Problem) -> None:
        """Record a problem once. An unreadable cell is not reported again as an empty one."""
        key: object = problem
        if problem.severity == "error" and problem.feature and problem.field:
            key = (problem.layer, problem.feature, problem.field)
        self._problems.setdefault(key, problem)

    def note(self, text: str, layer: str = "") -> None:
        """Record how something was understood."""
        self.add(Problem("note", "note", text, layer=layer))

    def warn(self, code: str, text: str, cure: str = "", layer: str = "", field: str = "") -> None:
        """Record a doubt about a whole layer or run."""
        self.add(Problem("warning", code, text, cure, layer, field=field))

    def error(self, code: str, text: str, cure: str = "", layer: str = "", field: str = "") -> None:
        """Record a reason to refuse a whole layer or run."""
        self.add(Problem("error", code, text, cure, layer, field=field))

    def each(
        self,
        severity: Severity,
        code: str,
        rows: pd.DataFrame,
        text: str,
        cure: str = "",
        *,
        field: str = "",
        at: NDArray[np.float64] | None = None,
        **values: Iterable[object],
    ) -> None:
        """Record one problem per row of `rows`, which has `id`, `kind` and maybe a geometry.

        `values` fill the placeholders of `text` and `cure`, row by row. `at` holds coordinates,
        for a problem that is not in the middle of its feature.
        """
        from .geometry import middles  # noqa: PLC0415 (keeps the plugin's start light)

        if not len(rows):
            return
        text, cure = localised(text), localised(cure)
        if at is None:
            at = middles(rows["geometry"].to_numpy() if "geometry" in rows else [None] * len(rows))
        for feature, kind, (x, y), *row in zip(
            rows["id"], rows["kind"], at.tolist(), *values.values(), strict=True
        ):
            origin = self.origin_of(kind, feature)
            words = dict(zip(values, row, strict=True))
            self.add(
                Problem(
                    severity,
                    code,
                    text=text.format(**words),
                    cure=cure.format(**words),
                    layer=origin.layer,
                    feature=str(feature),
                    field=origin.columns.get(field, field),
                    point=None if math.isnan(x) else (x, y),
                )
            )

    def raise_errors(self) -> None:
        """Refuse the data if any error was recorded."""
        if errors := self.of("error"):
            raise DataError(errors)


def aside(log: Log) -> Log:
    """An empty log that names layers as this one does, for problems that may not all be told."""
    other = Log()
    other.origins, other.strays = log.origins, log.strays
    return other
