"""Lists the layers in a file, a folder or a ZIP, with a sample of each."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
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
    folder: str = ""
    """The folders that set it apart from the other layers."""
    says: str = ""
    """What its name says of all its features, such as "planned"."""

    @property
    def name(self) -> str:
        """Its title, after its folders."""
        return f"{self.folder}/{self.title}" if self.folder else self.title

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
    entries = []
    for name in names:
        folder, _slash, title = (
            name.rpartition("/") if path.suffix.lower() in kml.SUFFIXES else ("", "", name)
        )
        entries.append(Entry(f"{path}|layername={name}", title, options, folder))
    return entries


def entries_in(folder: Path, options: ReadOptions, log: Log) -> list[Entry]:
    """The layers of a folder's files. A result that was written beside them is not one of them."""
    paths = list(files_in(folder, VECTORS))
    paths = [one for one in paths if not is_ours(one)] or paths
    top = Path(os.path.commonpath([path.parent for path in paths] or [folder]))
    entries = []
    for path in paths:
        try:
            found = entries_of(path, options)
        except DataError as error:
            log.warn("unused-layer", error.problems[0].text, error.problems[0].cure, path.name)
            continue
        above = path.parent.relative_to(top).parts
        entries += [replace(e, folder="/".join(filter(None, (*above, e.folder)))) for e in found]
    return entries
