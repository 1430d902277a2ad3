"""The declaration of a tool, from which come its algorithm, command, function and reference."""

from __future__ import annotations

import keyword
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any, Generic, Literal, Protocol, TypeVar, overload

from ...core.i18n import N_

_Value = TypeVar("_Value", covariant=True)  # noqa: PLC0105

GROUPS = {
    "network": N_("Network"),
    "demand": N_("Demand"),
    "hydraulics": N_("Hydraulics"),
    "operations": N_("Operations"),
    "design": N_("Design"),
    "reports": N_("Reports"),
}
ENDINGS = {
    "gpkg": (".gpkg",),
    "inp": (".inp",),
    "csv": (".csv",),
    "html": (".html", ".htm"),
    "xlsx": (".xlsx", ".csv"),
    "picture": (".pdf", ".svg", ".png"),
}
"""How the name of each type of file may end."""

Kind = Literal[
    "layer",
    "raster",
    "number",
    "choice",
    "flag",
    "text",
    "crs",
    "point",
    "file",
    "files",
    "field",
    "numbers",
    "mapping",
    "matrix",
    "sink",
    "output",
    "study",
]
Sign = Literal["any", "positive", "not negative", "whole", "count"]
Results = dict[str, Any]
"""A run's outputs by name: numbers, and the places where layers and files were written."""


@dataclass(frozen=True, eq=False)
class Parameter(Generic[_Value]):
    """A parameter, and the core's name for its value."""

    name: str
    kind: Kind
    key: str
    label: str
    help: str = ""
    _: KW_ONLY
    default: Any = None
    """For an output, whether QGIS creates it unless the user says otherwise."""
    of: str = ""
    """The geometries of a layer, the type of a file, or the layer of a field."""
    choices: tuple[tuple[Any, str], ...] = ()
    """The value and label of each choice, or of each column of a matrix."""
    words: tuple[str, ...] = ()
    """What a command or a function calls each choice, where its value will not do."""
    advanced: bool = False
    required: bool = False
    sign: Sign = "any"
    within: tuple[float, float] | None = None
    stored: bool = False
    """Whether it is taken from the study when it is not given, and kept there when it is."""

    @property
    def is_output(self) -> bool:
        """Whether it names a place to write to."""
        return self.kind in ("sink", "output")

    @property
    def flag(self) -> str:
        """Its name in a command."""
        return "--" + self.name.lower().replace("_", "-")

    @property
    def argument(self) -> str:
        """Its name in a function."""
        name = self.name.lower()
        return f"{name}_" if keyword.iskeyword(name) else name

    @property
    def by_word(self) -> dict[str, Any]:
        """The value of each choice."""
        values = [value for value, _label in self.choices]
        words = self.words or [str(value or "auto").replace(" ", "-") for value in values]
        return dict(zip(words, values, strict=True))

    @property
    def usual(self) -> Any:
        """Its value if neither the run nor the study gives one."""
        if self.kind == "choice":
            return self.choices[0][0]
        return bool(self.default) if self.kind == "flag" else self.default


def rare(*arguments: Any, **more: Any) -> Parameter[Any]:
    """An advanced parameter."""
    return Parameter(*arguments, advanced=True, **more)


@overload
def number(
    name: str, key: str, label: str, default: float, help_text: str = "", **more: Any
) -> Parameter[float]: ...
@overload
def number(
    name: str, key: str, label: str, default: None = None, help_text: str = "", **more: Any
) -> Parameter[float | None]: ...
def number(
    name: str, key: str, label: str, default: float | None = None, help_text: str = "", **more: Any
) -> Parameter[float | None]:
    """A number that is checked before the run: above zero, unless `sign` or `within` is given."""
    more.setdefault("sign", "any" if "within" in more else "positive")
    return Parameter(name, "number", key, label, help_text, default=default, **more)


def one_of(group: tuple[Parameter[Any], ...], name: str, **changes: Any) -> Parameter[Any]:
    """A parameter of a shared group, with some changes."""
    found = next(parameter for parameter in group if parameter.name == name)
    return replace(found, **changes) if changes else found


@dataclass(frozen=True)
class Need:
    """A parameter that a run cannot do without, unless another stands in for it."""

    name: str
    text: str
    """What to say if it is missing."""
    _: KW_ONLY
    unless: tuple[str, ...] = ()
    """Each entry is one name, or several that are needed together, with a space between."""
    when: Callable[[Mapping[str, Any]], bool] | None = None
    """Whether the values, by key, call for it at all."""


TABLES: Parameter[str | None] = rare(
    "TABLES",
    "file",
    "tables",
    N_("Study to read"),
    N_(
        "A GeoPackage with criteria, patterns, curves and controls. By default, the one that the "
        "nodes come from. It is not changed."
    ),
    of="gpkg",
)
STUDY: Parameter[str | None] = Parameter(
    "STUDY",
    "study",
    "study",
    N_("Study to keep up to date"),
    N_(
        "A GeoPackage, made if there is none. The run takes from it what is left empty here, and "
        "leaves in it the criteria, demand settings and answers given here, and its note."
    ),
    of="gpkg",
)
FORGET: Parameter[str | None] = rare(
    "FORGET",
    "text",
    "forget",
    N_("Settings of the study to forget"),
    N_("Such as total_demand, hydrants; or all."),
)
SCENARIO: Parameter[str | None] = rare(
    "SCENARIO",
    "text",
    "scenario",
    N_("Scenario"),
    N_("The name of one of the study's scenarios. If empty, the base network."),
)


class Steps(Protocol):
    """A tool's work: it takes a `Run`, and returns the outputs."""

    def __call__(self, run: Any, /) -> Results: ...


@dataclass(frozen=True, kw_only=True, eq=False)
class Tool:
    """All that there is to say about a tool."""

    id: str
    title: str
    group: str
    help: str
    declared: tuple[Parameter[Any], ...]
    needs: tuple[Need, ...] = ()
    numbers: tuple[tuple[str, str], ...] = ()
    """The name and label of each numeric output."""
    steps: Steps

    @cached_property
    def parameters(self) -> tuple[Parameter[Any], ...]:
        """Those that it declares, and those of the study, which every tool has."""
        names = {one.name for one in self.declared}
        of_study = (TABLES, FORGET, STUDY, SCENARIO)
        return (*self.declared, *(one for one in of_study if one.name not in names))

    @cached_property
    def keys(self) -> set[str]:
        """The keys of the inputs that a study keeps."""
        return {one.key for one in self.inputs if one.stored}

    @cached_property
    def inputs(self) -> tuple[Parameter[Any], ...]:
        """The parameters that are no outputs."""
        return tuple(one for one in self.parameters if not one.is_output)

    @cached_property
    def named(self) -> dict[str, Parameter[Any]]:
        """The parameters by name."""
        return {one.name: one for one in self.parameters}

    @property
    def reads_network(self) -> bool:
        """Whether it takes a whole network, which outside QGIS may be one file."""
        return "TANKS" in self.named

    @property
    def command(self) -> str:
        """Its name after `seguia`."""
        return self.id.replace("_", "-")
