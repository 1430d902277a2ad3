"""Makes a tool's Python function, with its signature and its docstring."""

import inspect
import os
import textwrap
import typing
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeAlias

import geopandas as gpd
import pandas as pd
import pyproj
import shapely

from ...core.i18n import N_, _
from ...core.network.model import Network
from ...core.problems import Log, Problem
from ...core.progress import Progress, silent
from ...core.result import Result, as_result
from .checks import NETWORK_FILE
from .declaration import Parameter, Tool
from .outputs import Outputs
from .outside import prepare
from .run import Host, perform
from .wording import described

FilePath = str | os.PathLike[str]
Layer: TypeAlias = FilePath | pd.DataFrame
Cell = str | float | None
Rows: TypeAlias = Sequence[Sequence[Cell]] | Sequence[Cell] | pd.DataFrame
FieldMapping: TypeAlias = Mapping[str, str | tuple[str, str] | Mapping[str, str] | None] | Rows
Crs: TypeAlias = str | int | pyproj.CRS
Point: TypeAlias = tuple[float, float] | tuple[float, float, Crs] | str | shapely.Point

_TYPES = {
    "layer": "Layer",
    "flag": "bool",
    "text": "str",
    "field": "str",
    "crs": "Crs",
    "point": "Point",
    "files": "Sequence[FilePath]",
    "numbers": "Sequence[float] | float | str",
    "mapping": "FieldMapping",
    "matrix": "Rows",
}
_WIDTH = 96
_WHOLE = N_("A GeoPackage, an EPANET file or a Network, instead of the layers.")
_PROGRESS = N_("Receives the fraction done. It may raise Cancelled to stop the run.")
_RETURNS = N_("The files written and any numbers below, by name; see its attributes too.")
_RAISES = N_("The inputs are refused, for all the reasons in its problems.")
_NOT_GIVEN = inspect.Parameter.empty


class Outcome(dict[str, float | str | None]):
    """A tool's outputs under the algorithm's names: its numbers, and the files that it wrote."""

    problems: tuple[Problem, ...] = ()
    """The notes, repairs and warnings of the run."""
    summary: tuple[str, ...] = ()
    """The findings in a few lines."""
    layers: Mapping[str, gpd.GeoDataFrame]
    """Every layer that the tool made, written or not, under the name of its output."""
    result: Result | None = None
    """The network that the tool made, if it makes one. The next tool takes `result.network`."""


class _EveryLayer(Outputs):
    """A function hands back the layers that it does not write."""

    def wants(self, key: str) -> bool:
        return True


def type_of(parameter: Parameter[Any]) -> str:
    """A parameter's annotation, as source text."""
    if parameter.kind == "choice":
        kind = f"Literal[{', '.join(map(repr, parameter.by_word))}]"
    elif parameter.kind == "number":
        kind = "int" if parameter.sign in ("whole", "count") else "float"
    else:
        kind = _TYPES.get(parameter.kind, "FilePath")
    return kind


def _default(tool: Tool, parameter: Parameter[Any]) -> Any:
    if parameter.required and not (tool.reads_network and parameter.name == "PIPES"):
        return _NOT_GIVEN
    if parameter.stored or parameter.kind not in ("number", "flag", "choice"):
        return None
    return next(iter(parameter.by_word)) if parameter.kind == "choice" else parameter.usual


def arguments_of(tool: Tool) -> list[inspect.Parameter]:
    """The arguments of a tool's function, with their annotations as source text."""
    either, keyword = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY
    arguments = []
    if tool.reads_network:
        whole = "FilePath | Network | None"
        arguments.append(inspect.Parameter(NETWORK_FILE, either, default=None, annotation=whole))
    for one in tool.parameters:
        default, kind = _default(tool, one), type_of(one)
        arguments.append(
            inspect.Parameter(
                one.argument,
                either if one.name == "INPUT" else keyword,
                default=default,
                annotation=f"{kind} | None" if default is None else kind,
            )
        )
    return [
        *arguments,
        inspect.Parameter("progress", keyword, default=None, annotation="Progress | None"),
    ]


def docstring_of(tool: Tool) -> str:
    """A tool's help, arguments and outputs."""

    def entry(name: str, text: str) -> str:
        return textwrap.fill(
            f"{name}: {text}", _WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8
        )

    arguments = [entry(one.argument, described(one)) for one in tool.parameters]
    if tool.reads_network:
        arguments.insert(0, entry(NETWORK_FILE, _(_WHOLE)))
    arguments.append(entry("progress", _(_PROGRESS)))
    returned = [entry(name, _(label)) for name, label in tool.numbers]
    paragraphs = [
        f"{_(tool.title)}.",
        *(textwrap.fill(line, _WIDTH) for line in _(tool.help).splitlines()),
        "\n".join(["Args:", *arguments]),
        "\n".join(["Returns:", entry("Outcome", _(_RETURNS)), *returned]),
        "\n".join(["Raises:", entry("DataError", _(_RAISES))]),
    ]
    return "\n\n".join(paragraphs)


def _spelling(parameter: Parameter[Any]) -> str:
    return f"{_(parameter.label)} [{parameter.argument}]"


def _call(tool: Tool, arguments: Mapping[str, Any]) -> Outcome:
    log, summary = Log(), list[str]()
    outputs = _EveryLayer(log)
    given = {one.name: arguments.get(one.argument) for one in tool.parameters}
    values = prepare(tool, given | {NETWORK_FILE: arguments.get(NETWORK_FILE)}, _spelling, outputs)
    progress = arguments.get("progress") or silent
    host = Host(
        outputs=outputs, log=log, progress=progress, spelling=_spelling, tell=summary.extend
    )
    outcome = Outcome(perform(tool, values, host))
    outcome.problems, outcome.summary = tuple(log), tuple(summary)
    made = (one for one in tool.parameters if one.kind == "sink" and one.key in outputs.layers)
    outcome.layers = {one.name: outputs.layers[one.key].rows.copy() for one in made}
    outcome.result = as_result(outputs.result) if outputs.result else None
    return outcome


def function_of(tool: Tool) -> Callable[..., Outcome]:
    """The function that runs a tool."""
    names = globals() | {"Literal": Literal, "Network": Network, "Progress": Progress}
    written = arguments_of(tool)

    def function(*positional: Any, **named: Any) -> Outcome:
        # Partial, so that the run reports all that is missing together.
        return _call(tool, signature.bind_partial(*positional, **named).arguments)

    function.__annotations__ = {one.name: one.annotation for one in written} | {"return": "Outcome"}
    function.__annotations__ = types = typing.get_type_hints(function, names)
    typed = [one.replace(annotation=types[one.name]) for one in written]
    signature = inspect.Signature(typed, return_annotation=Outcome)
    function.__signature__ = signature  # type: ignore[attr-defined]
    function.__name__ = function.__qualname__ = tool.id
    function.__module__, function.__doc__ = (
        __name__.removesuffix(".kit.function"),
        docstring_of(tool),
    )
    return function
