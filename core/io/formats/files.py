"""Opens a source of any supported format as a `Table`, or says why it cannot."""

import glob
import importlib
import importlib.util
import os
import re
import shutil
import struct
import tempfile
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely
from shapely import GeometryType

from ...advice import with_qgis_hint
from ...i18n import _
from ...network import schema
from ...problems import DataError, Log, refusal
from ..answers import encoding_for
from ..recognise.values import fold
from ..recognise.vocabulary import choices, word_in
from ..table import ReadOptions, Source, Table, check_size, table_of
from . import archive, kml, spreadsheet
from .code_pages import stated_encoding

TEXT_TABLES = (".csv", ".tsv", ".txt")
WORKBOOKS = (".xlsx", ".xlsm")
SPREADSHEETS = TEXT_TABLES + WORKBOOKS
BESIDE_A_LAYER = {"layer_styles", "seguia", "options", "series", *schema.TABLES}
BESIDE_A_LAYER |= {"study_settings", "study_answers", "study_notes", "study_traces"}
BESIDE_A_LAYER |= {"scenarios", "changes"}
"""The tables that QGIS and Seguia put in a GeoPackage beside its one layer."""
_MISREAD_IN_A_PATH = "!;"
"""pyogrio and fiona take a path with these for a URL or an archive, and open another file."""
_in_gdal = threading.Lock()


@contextmanager
def quiet_gdal() -> Iterator[None]:
    """Use the `engine` without its warnings, one run at a time.

    Python's warning filters, and the GDAL options that the engine sets, belong to all threads.
    """
    with _in_gdal, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


@contextmanager
def plainly_named(path: Path, *, writing: bool = False) -> Iterator[Path]:
    """A path that the `engine` takes for this file: its own, or that of a scratch copy."""
    if not set(_MISREAD_IN_A_PATH) & set(str(path.absolute())):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="seguia-") as folder:
        plain = re.sub(f"[{_MISREAD_IN_A_PATH}]", "_", path.stem)
        for file in path.parent.glob(glob.escape(path.stem) + ".*"):
            copy = shutil.copytree if file.is_dir() else shutil.copyfile
            copy(file, Path(folder, plain + file.name.removeprefix(path.stem)))
        yield Path(folder, plain + path.suffix)
        for file in Path(folder).iterdir() if writing else ():
            shutil.copyfile(file, path.with_name(path.stem + file.name.removeprefix(plain)))


def engine() -> str:
    """The library through which geopandas reads and writes files."""
    return "pyogrio" if importlib.util.find_spec("pyogrio") else "fiona"


def split_source(source: str | os.PathLike[str]) -> tuple[Path, str | None]:
    """The file and layer of "file|layername=name", the form QGIS uses."""
    path, _bar, layer = os.fspath(source).partition("|layername=")
    return Path(path), layer or None


def load(source: Source, role: str, options: ReadOptions, log: Log) -> Table | None:
    """The table of a source; None, with the reason in the log, if it is unreadable or empty."""
    try:
        table = open_table(source, role, options, log)
        check_size(table.name, len(table.cells))
        if not len(table.cells):
            hint = _("In QGIS, a filter or a selection may hide them.")
            cure = with_qgis_hint(_("Choose another layer."), hint)
            raise refusal("empty", _("The layer has no features."), cure, table.name)
    except DataError as error:
        for problem in error.problems:
            log.add(problem)
        log.refused.add(role)
        return None
    return table


def check_network_file(path: Path) -> None:
    """Refuse a file that is not there, or is in the format of EPANET's own editor."""
    if not path.exists():
        raise refusal("unreadable", _("There is no such file."), _("Check its path."), str(path))
    if path.suffix.lower() == ".net":
        text = _("Only EPANET itself reads a .net file.")
        cure = _("In EPANET, use File, Export, Network to write an INP.")
        raise refusal("unreadable", text, cure, path.name)


def open_table(
    source: Source, role: str, options: ReadOptions, log: Log, most: int | None = None
) -> Table:
    """The table of a source; of a large one, maybe only the first `most` features.

    Raises `DataError` if it is unreadable.
    """
    if isinstance(source, Table):
        return source
    if isinstance(source, pd.DataFrame):
        return table_of(role, source)
    path, layer = split_source(source)
    check_network_file(path)
    encoding, member = encoding_for(options, role), split_source(layer or "")[0].as_posix()
    try:
        if path.suffix.lower() == ".zip" and layer and archive.is_member(path, member):
            with archive.unpacked(path, member) as folder:
                return replace(open_table(f"{folder}/{layer}", role, options, log, most), path=None)
        if path.suffix.lower() in kml.SUFFIXES:
            folders = kml.read_kml(path)
            title = _choose(path, list(folders), layer, role)
            name = path.name if len(folders) == 1 else f"{path.name} ({title})"
            return table_of(name, folders[title], typed=False, path=path, title=title)
        if path.suffix.lower() in TEXT_TABLES:
            return spreadsheet.read_csv(path, role, encoding, log)
        if path.suffix.lower() in WORKBOOKS:
            return spreadsheet.read_workbook(
                path, role, lambda sheets: _choose(path, sheets, layer, role), log
            )
        check_whole(path)
        return _read_vector(path, layer, role, encoding or _dbf_encoding(path, log), most)
    except DataError:
        raise
    except Exception as error:  # each driver and engine has error types of its own
        raise unreadable(path, error) from error


def unreadable(path: Path, error: Exception) -> DataError:
    """The refusal of a file that its library could not read."""
    reason = str(error).split(";")[0].strip().rstrip(".")[:200]
    return refusal(
        "unreadable",
        _("The file cannot be read ({reason}).").format(reason=reason),
        _("It may be damaged, cut short or of another format: copy or export it again."),
        path.name,
    )


def _choose(path: Path, layers: list[str], asked: str | None, role: str) -> str:
    if asked is not None:
        fitting = [name for name in layers if name == asked]
    else:
        fitting = [name for name in layers if choices("layer").get(fold(name)) == role]
        named = [name for name in layers if word_in(name, "layer_word") == role]
        fitting = fitting or (named if len(named) == 1 else [])
        fitting = fitting or [name for name in layers if name not in BESIDE_A_LAYER] or layers
    if len(fitting) != 1:
        raise refusal(
            "which-layer",
            _("It holds these layers: {layers}.").format(layers=", ".join(layers)),
            _('Name the one to read, as "{file}|layername=NAME".').format(file=path.name),
            path.name,
        )
    return fitting[0]


def layer_names(path: Path) -> list[str]:
    """The layers of a vector file."""
    library = importlib.import_module(engine())
    if engine() == "pyogrio":
        return [str(row[0]) for row in library.list_layers(path)]
    return list(library.listlayers(str(path)))


def titles_in(path: Path) -> list[str]:
    """The layers, folders or sheets of a file. Raises `DataError` if it is unreadable."""
    try:
        if path.suffix.lower() in kml.SUFFIXES:
            return list(kml.read_kml(path))
        if path.suffix.lower() in WORKBOOKS:
            return spreadsheet.sheet_names(path)
        with quiet_gdal(), plainly_named(path) as file:
            return layer_names(file)
    except DataError:
        raise
    except Exception as error:  # each driver and engine has error types of its own
        raise unreadable(path, error) from error


def _describe(path: Path, layer: str, **settings: Any) -> tuple[int, list[str]]:
    """The stated number of features, and the columns that hold whole numbers."""
    library = importlib.import_module(engine())
    if engine() == "pyogrio":
        info = library.read_info(path, layer=layer, force_feature_count=True, **settings)
        count, types = info["features"], zip(info["fields"], info["dtypes"], strict=True)
    else:
        with library.open(str(path), layer=layer, **settings) as opened:
            count = 0 if opened.driver == "DXF" else len(opened)  # a DXF states no count
            types = opened.schema["properties"].items()
    return count, [name for name, type_name in types if type_name.startswith("int")]


def _read_vector(
    path: Path, layer: str | None, role: str, encoding: str | None, most: int | None
) -> Table:
    settings = {"encoding": encoding} if encoding and path.suffix.lower() == ".shp" else {}
    # It warns of M values and curves, which are rightly dropped.
    with quiet_gdal(), plainly_named(path) as file:
        layers = layer_names(file)
        layer = _choose(path, layers, layer, role)
        name = path.name if len(layers) == 1 else f"{path.name} ({layer})"
        count, whole = _describe(file, layer, **settings)
        if most is None or count <= most:
            check_size(name, count)
            most = None
        frame = gpd.read_file(file.absolute(), layer=layer, rows=most, engine=engine(), **settings)
    if len(frame) < (most or count):
        raise _cut_short(path)
    if isinstance(frame, gpd.GeoDataFrame):
        _check_collections(frame.geometry.to_numpy(), name)
    frame = frame.astype({column: "Int64" for column in whole if column in frame})
    if getattr(frame, "crs", None) and is_undefined(frame.crs):
        frame.geometry.array.crs = None
    return table_of(name, frame, drawing=path.suffix.lower() == ".dxf", path=path, title=layer)


def _check_collections(shapes: Any, name: str) -> None:
    """GDAL straightens curves, but not inside a collection, where shapely cannot use them."""
    try:
        shapely.get_parts(shapes[shapely.get_type_id(shapes) == GeometryType.GEOMETRYCOLLECTION])
    except NotImplementedError:
        text = _("It has a curve inside a collection of geometries.")
        raise refusal("geometry", text, _("Run it from QGIS, which reads those."), name) from None


def is_undefined(crs: Any) -> bool:
    """Whether a CRS is a GeoPackage's way to state none, which GDAL may present as degrees."""
    return bool(crs.name.lower().startswith("undefined"))


def _cut_short(path: Path) -> DataError:
    return refusal(
        "unreadable", _("The file is cut short."), _("Copy or export it again."), path.name
    )


def _companion(path: Path, suffix: str) -> Path | None:
    candidates = (path.with_suffix(suffix), path.with_suffix(suffix.upper()))
    return next((candidate for candidate in candidates if candidate.exists()), None)


def check_whole(path: Path) -> None:
    """Refuse a truncated shapefile or DXF, of which GDAL would quietly read a part."""
    if path.suffix.lower() == ".dxf":
        with path.open("rb") as file:
            file.seek(max(path.stat().st_size - 256, 0))
            if b"EOF" not in file.read():
                raise _cut_short(path)
    if path.suffix.lower() != ".shp":
        return
    for suffix in (".shp", ".shx", ".dbf"):
        part = _companion(path, suffix)
        if part is None:
            text = _("Its {suffix} file is missing.").format(suffix=suffix)
            cure = _("Copy all the files of the shapefile together.")
            raise refusal("unreadable", text, cure, path.name)
        with part.open("rb") as file:
            header = file.read(32).ljust(32, b"\xff")
        if suffix == ".dbf":
            records, start, width = struct.unpack_from("<IHH", header, 4)
            stated = start + records * width
        else:
            stated = 2 * struct.unpack_from(">I", header, 24)[0]
        if part.stat().st_size < stated:
            raise _cut_short(part)


def _dbf_encoding(path: Path, log: Log) -> str | None:
    """The encoding that a shapefile states, else the one that its text shows.

    It is never left to GDAL: once QGIS has opened a layer, it has set SHAPE_ENCODING for the whole
    process, and GDAL then ignores what a shapefile states.
    """
    dbf = _companion(path, ".dbf")
    if path.suffix.lower() != ".shp" or dbf is None:
        return None
    if stated := stated_encoding(dbf, _companion(path, ".cpg")):
        return stated
    data = dbf.read_bytes()
    start = struct.unpack_from("<H", data, 8)[0]
    names = b" ".join(data[at : at + 11].split(b"\0")[0] for at in range(32, start - 1, 32))
    text = (names + data[start:]).decode("utf-8", errors="replace")
    # A few broken letters remain in true UTF-8, where a name or value is cut to its width.
    broken = text.count("\ufffd")
    if broken <= len(text) - len(text.encode("ascii", errors="ignore")) - broken:
        return "UTF-8"
    return spreadsheet.legacy_encoding(names + data[start:], path.name, log).upper()
