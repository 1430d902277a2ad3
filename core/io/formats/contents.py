"""Lists the layers in a file, a folder or a ZIP, with a sample of each."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import shapely

from ...geometry import is_drawn
from ...problems import DataError, Log
from ..recognise.vocabulary import recognise
from ..table import ReadOptions, Table
from . import files, kml, stored

_LAYERED = (".gpkg", ".gdb", ".sqlite", ".gml", *kml.SUFFIXES, *files.WORKBOOKS)
_SINGLE = (".shp", ".geojson", ".json", ".tab", ".fgb", ".dxf", ".csv", ".tsv")
VECTORS = _LAYERED + _SINGLE
RASTERS = (".tif", ".tiff", ".asc", ".vrt", ".img", ".hgt")
SAMPLE = 300
"""Seguia's choice: the features that tell a layer's geometry and where it lies."""
_DEPTH = 3
"""Seguia's choice: the levels of folders that are searched."""


@dataclass(frozen=True, eq=False)
class Entry:
    """One layer of a file or folder."""

    source: str
    title: str
    options: ReadOptions

    @cached_property
    def sample(self) -> Table | DataError:
        """Its first features, or why it cannot be read."""
        try:
            return files.open_table(self.source, "pipes", self.options, Log(), SAMPLE)
        except DataError as error:
            return error

    @property
    def is_empty(self) -> bool:
        """Whether it can be read, and holds nothing."""
        return isinstance(self.sample, Table) and not len(self.sample.cells)

    @property
    def dimensions(self) -> set[int]:
        """0 if it has points, 1 for lines, 2 for polygons; none for a plain table."""
        if not isinstance(self.sample, Table):
            return set()
        shapes = self.sample.shapes.to_numpy()
        return set(np.unique(shapely.get_dimensions(shapes[is_drawn(shapes)])).tolist())

    def has(self, role: str, *fields: str) -> bool:
        """Whether a column is plainly named for one of these fields of a role."""
        columns = self.sample.cells if isinstance(self.sample, Table) else ()
        matches = (match for name in columns for match in recognise(name, role))
        return any(match.field in fields and match.implies != "weak" for match in matches)


def files_in(folder: Path, suffixes: tuple[str, ...], depth: int = _DEPTH) -> Iterator[Path]:
    """The files of these types in a folder and those below it."""
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "__MACOSX", "~$")):
            continue
        if path.suffix.lower() in suffixes:
            yield path
        elif path.is_dir() and depth > 1:
            yield from files_in(path, suffixes, depth - 1)


def is_folder(path: Path) -> bool:
    """Whether a path is a folder of files. Esri's geodatabase is a folder that is one file."""
    return path.is_dir() and path.suffix.lower() != ".gdb"


def is_ours(path: Path) -> bool:
    """Whether Seguia wrote this file."""
    if path.suffix.lower() != ".gpkg":
        return False
    try:
        with stored.opened(path) as database:
            return stored.MARK in stored.contents(database)
    except DataError:
        return False


def entries_of(path: Path, options: ReadOptions) -> list[Entry]:
    """The layers of one file. Raises `DataError` if it is unreadable."""
    if path.suffix.lower() not in _LAYERED:
        return [Entry(str(path), path.stem, options)]
    names = [name for name in files.titles_in(path) if name not in files.BESIDE_A_LAYER]
    return [Entry(f"{path}|layername={name}", name, options) for name in names]
