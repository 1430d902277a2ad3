"""Runs a tool without QGIS, on values as a function or a command is given them."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyproj
import shapely

from ...core.i18n import _
from ...core.io.formats.raster import RasterFile
from ...core.network.model import Network
from ...core.problems import DataError, Problem
from .checks import Spelling, UnreadableError, faults, not_understood, read_number
from .declaration import ENDINGS, Parameter, Tool
from .given import FileLayer, FrameLayer, Place
from .outputs import DRIVERS, Outputs

_POINT = re.compile(r"\(?\s*([-+\d.eE]+)\s*[,\s]\s*([-+\d.eE]+)\s*\)?\s*(?:\[(.+)\])?")
_NETWORK_LAYERS = ("NODES", "PIPES", "RESERVOIRS", "TANKS", "PUMPS", "VALVES")


def _path(value: Any) -> str:
    if not isinstance(value, str | os.PathLike):
        raise UnreadableError(_("Give the path of a file."))
    return os.fspath(value)


def _number(value: Any) -> float:
    try:
        if isinstance(value, str):
            return read_number(value)
        if isinstance(value, Real) and not isinstance(value, bool):
            return float(value)
    except OverflowError:
        pass
    raise UnreadableError(_("Give a number."))


def _choice(parameter: Parameter[Any], value: Any) -> Any:
    def plain(word: object) -> str:
        return re.sub("[ _]", "-", str(word).strip().lower())

    known = {plain(word): choice for word, choice in parameter.by_word.items()}
    known |= {plain(choice): choice for choice in known.values() if isinstance(choice, str)}
    if plain(value) not in known:
        choices = ", ".join(parameter.by_word)
        raise UnreadableError(_("Use one of: {choices}.").format(choices=choices))
    return known[plain(value)]


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _meaning_rows(key: str, said: Any) -> list[tuple[Any, ...]]:
    """The rows of {"FIELD:WORD": meaning}, or of {"FIELD": {word: meaning}}."""
    if isinstance(said, Mapping):
        return [(key, word, meaning) for word, meaning in said.items()]
    return [(f"{key}={said}",)]


def _cells(parameter: Parameter[Any], value: Any) -> list[Any]:
    """The flat list that QGIS makes of a table."""
    width = len(parameter.choices)
    if isinstance(value, Mapping) and parameter.name == "VALUES":
        value = [row for key, said in value.items() for row in _meaning_rows(key, said)]
    elif isinstance(value, str) and parameter.name == "VALUES":
        value = [value]
    elif isinstance(value, Mapping) and parameter.kind == "mapping":
        value = [
            (key, *said) if _is_list(said) else (key, said or "-") for key, said in value.items()
        ]
    if isinstance(value, pd.DataFrame):
        names = [name for name, _label in parameter.choices]
        if not set(value.columns) <= set(names):
            text = _("Its columns are: {columns}.")
            raise UnreadableError(text.format(columns=", ".join(names)))
        value = value.reindex(columns=names).to_numpy(dtype=object)
    rows = list(value) if _is_list(value) else [value]
    if _is_list(value) and not any(map(_is_list, rows)):
        rows = [rows[at : at + width] for at in range(0, len(rows), width)]
    rows = [list(row) if _is_list(row) else None for row in rows]
    if any(row is None or len(row) > width for row in rows):
        labels = "; ".join(_(label) for _name, label in parameter.choices)
        raise UnreadableError(_("Give rows of: {columns}.").format(columns=labels))
    padded = (cell for row in rows for cell in (*row, *[None] * (width - len(row))))
    return [None if pd.isna(cell) else cell for cell in padded]


def _crs(value: Any) -> pyproj.CRS:
    try:
        return pyproj.CRS.from_user_input(value)
    except pyproj.exceptions.CRSError:
        raise UnreadableError(_("Give a CRS, such as EPSG:32631.")) from None


def _point(value: Any) -> Place:
    parts = list(value) if _is_list(value) else []
    if isinstance(value, shapely.Point) and not value.is_empty:
        parts = [value.x, value.y]
    elif isinstance(value, str) and (found := _POINT.fullmatch(value.strip())):
        parts = [part for part in found.groups() if part]
    if len(parts) not in (2, 3) or not np.isfinite([_number(part) for part in parts[:2]]).all():
        raise UnreadableError(_("Give x and y, and their CRS if it is not the network's."))
    return Place(_number(parts[0]), _number(parts[1]), _crs(parts[2]) if parts[2:] else None)


def _output(parameter: Parameter[Any], value: Any) -> Path:
    path, endings = Path(_path(value)), ENDINGS.get(parameter.of) or tuple(DRIVERS)
    if not path.suffix and path.name:
        return path.with_suffix(endings[0])  # as QGIS does
    if path.suffix.lower() not in endings:
        cure = _("End its name with one of: {endings}.")
        raise UnreadableError(cure.format(endings=", ".join(endings)))
    return path.with_suffix(".shp") if path.suffix.lower() == ".shp" else path  # as GDAL names it


def _flag(value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise UnreadableError(_("Use one of: {choices}.").format(choices="True, False"))
    return bool(value)


_READERS: dict[str, Callable[[Any], Any]] = {
    "number": _number,
    "flag": _flag,
    "crs": _crs,
    "point": _point,
}


def _converted(parameter: Parameter[Any], value: Any) -> Any:
    """A value as a run takes it."""
    kind = parameter.kind
    if parameter.is_output:
        return _output(parameter, value)
    if kind == "layer":
        is_frame = isinstance(value, pd.DataFrame)
        return FrameLayer(parameter.argument, value) if is_frame else FileLayer(_path(value))
    if kind == "choice":
        return _choice(parameter, value)
    if kind in ("matrix", "mapping"):
        cells = _cells(parameter, value)
        return cells if any(cell not in (None, "") for cell in cells) else None
    if kind == "files":
        return list(map(_path, value if _is_list(value) else [value])) or None
    if kind in ("numbers", "text", "field"):
        if isinstance(value, pd.DataFrame | np.ndarray):
            value = np.ravel(value)
        between = " " if kind == "numbers" else ", "
        return (between.join(map(str, value)) if _is_list(value) else str(value)) or None
    if kind == "raster":
        return RasterFile(Path(_path(value)))
    return _READERS[kind](value) if kind in _READERS else _path(value)


def _whole_network(value: Any, given: Mapping[str, Any]) -> Path | Network:
    whole = value if isinstance(value, Network) else Path(_path(value))
    takes_layers = isinstance(whole, Path) and whole.suffix.lower() != ".inp"
    if not takes_layers and any(given.get(name) is not None for name in _NETWORK_LAYERS):
        raise UnreadableError(_("Give either a whole network or its layers."))
    return whole


def _short(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_short, value))[:60]
    return str(value)[:60] if isinstance(value, str | Real | os.PathLike) else type(value).__name__


def prepare(
    tool: Tool, given: Mapping[str, Any], spelling: Spelling, outputs: Outputs
) -> dict[str, Any]:
    """The inputs as a run takes them, by name; the outputs are added to `outputs`.

    Raises `DataError` with all that is wrong or missing.
    """
    values: dict[str, Any] = {}
    refused: dict[str, Problem] = {}
    for name, value in given.items():
        if value is None or (isinstance(value, str) and not value):
            continue
        parameter = tool.named.get(name)
        try:
            values[name] = (
                _converted(parameter, value) if parameter else _whole_network(value, given)
            )
        except UnreadableError as error:
            place = spelling(parameter) if parameter else _("Network")
            refused[name] = not_understood(place, _short(value), error)
    if refused:
        raise DataError([*refused.values(), *faults(tool, values, spelling, refused)])
    for one in tool.parameters:
        if one.is_output and one.name in values:
            outputs.add(one.key, one.name, values.pop(one.name), is_layer=one.kind == "sink")
    return values
