"""CSV and XLSX tables, as spreadsheets save them."""

import codecs
import csv
import io
import itertools
import math
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...advice import with_flag
from ...i18n import _
from ...problems import Log, refusal
from ..recognise import units
from ..recognise.values import fold, parse_number, words
from ..recognise.vocabulary import choices, recognise
from ..table import MAX_FEATURES, Table, check_size, table_of

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_USUAL_LETTERS = "àáâãçèéêëíîïñóôõùúûüœÀÇÈÉÊÑØø°³"
_HEADER_WITHIN = 50
"""Seguia's choice: the rows searched for the header, more than a page's titles take."""
_CURVE = re.compile("circular|curve|surface", re.IGNORECASE)
_STRAY = re.compile("[\udc80-\udcff]")
_WKT_COLUMNS = ("wkt", "geometry", "geom", "wktgeom", "thegeom")
Row = Sequence[Any]


def decode(data: bytes, encoding: str | None, name: str, log: Log) -> str:
    """The text of a file: by its byte-order mark, else as the user says, else by its content."""
    encoding = next((e for mark, e in _BYTE_ORDER_MARKS if data.startswith(mark)), encoding)
    start = data.rstrip(b"\0")[:200]
    if encoding is None and start.count(0) > len(start) / 4:
        encoding = "utf-16-be" if start[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding and codecs.lookup(encoding).name != "utf-8-sig":
            text = _("It is not valid {encoding} text.").format(encoding=encoding)
            raise refusal("unreadable", text, _("Save it again as UTF-8."), name) from None
    data = data.removeprefix(codecs.BOM_UTF8)
    text = data.decode("utf-8", errors="replace")
    stray = text.count("\ufffd")
    if encoding or stray <= len(text) - len(text.encode("ascii", errors="ignore")) - stray:
        said = _("It is UTF-8 text, but for bytes of another encoding: {count}, from line {line}.")
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        cure = _("They are read as Windows-1252. Save it again as UTF-8.")
        log.warn("encoding", said.format(count=stray, line=line), cure, name)
        return _STRAY.sub(_as_western, data.decode("utf-8", errors="surrogateescape"))
    return data.decode(legacy_encoding(data, name, log), errors="replace")


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", errors="replace")


def legacy_encoding(data: bytes, name: str, log: Log) -> str:
    """The Western code page, of Windows or of DOS, that makes the most accented letters."""
    beyond_ascii = data.translate(None, bytes(range(128)))
    encoding = max(
        ("cp1252", "cp850"),
        key=lambda page: sum(map(beyond_ascii.decode(page, "ignore").count, _USUAL_LETTERS)),
    )
    text = with_flag(
        _("Text read as {encoding}. If letters look wrong, set the encoding."), "--encoding"
    )
    log.note(text.format(encoding=encoding), name)
    return encoding


def _blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def _header(rows: Iterable[Row], role: str) -> tuple[tuple[int, int], int]:
    """The score and position of the row that names the most known fields."""
    scores = [
        (
            len({m.field for c in row if isinstance(c, str) for m in recognise(c.strip(), role)}),
            sum(not _blank(cell) for cell in row),
        )
        for row in itertools.islice(rows, _HEADER_WITHIN)
    ] or [(0, 0)]
    return max(scores), scores.index(max(scores))


def _is_total(last: Row, above: list[Row]) -> bool:
    """Whether a row says that it is a total, and is one: a customer may be called Total."""
    label = next(cell for cell in last if not _blank(cell))
    if not isinstance(label, str) or set(words(label)).isdisjoint(choices("total")):
        return False
    for column in itertools.zip_longest(*above, last):
        *parts, total = map(_amount, column)
        if total and math.isclose(sum(parts), total, rel_tol=0.01):
            return True
    return False


def _amount(cell: Any) -> float:
    try:
        return parse_number(str(cell), {".", ","})[0]
    except ValueError:
        return 0.0


def _with_unit(title: str, unit: Any) -> str:
    """A title with the unit that stands beneath it, unless it ends with that unit already."""
    if _blank(unit) or unit == "-":
        return title
    ends = ("".join(words(title)[at:]) for at in range(1, len(words(title))))
    if any(units.are_alike(end, unit) for end in ends):
        return title
    return f"{title} ({unit.strip('()[]')})"


def _table(path: Path, name: str, rows: list[Row], role: str, log: Log, *, typed: bool) -> Table:
    start = _header(rows, role)[1]
    header = ["" if _blank(cell) else " ".join(str(cell).split()) for cell in (rows or [[]])[start]]
    body = [
        (line, row)
        for line, row in enumerate(rows[start + 1 :], start + 2)
        if not all(map(_blank, row)) and row != rows[start]
    ]
    check_size(name, len(body))
    if body and all(_blank(c) or c == "-" or units.is_unit(str(c)) for c in body[0][1]):
        beneath = itertools.zip_longest(header, body.pop(0)[1][: len(header)])
        header = [_with_unit(title, unit) for title, unit in beneath]
    if len(body) > 2 and _is_total(body[-1][1], [row for _line, row in body[:-1]]):
        text = _("Line {line} is the total of those above it, and is left out.")
        log.warn("total-row", text.format(line=body.pop()[0]), layer=name)
    width = len(header)
    for line, row in body:
        if not all(map(_blank, row[width:])):
            raise refusal(
                "unreadable",
                _("Line {line} has more cells than the header.").format(line=line),
                _("Put quotes around values that hold the separator, or use semicolons."),
                name,
            )
    cells = pd.DataFrame(
        [
            [None if _blank(c) else c for c in row[:width]] + [None] * (width - len(row))
            for _line, row in body
        ],
        columns=_distinct([title or f"field_{i + 1}" for i, title in enumerate(header)]),
        dtype=object,
    )
    cells = cells.loc[:, (pd.Index(header) != "") | cells.notna().any().to_numpy()]
    return table_of(name, _with_geometry(cells, name).infer_objects(), typed=typed, path=path)


def _distinct(titles: list[str]) -> list[str]:
    """Titles made unique in a way that still lets a repeated one be recognised, and compared."""
    return [title + "_" * titles[:i].count(title) for i, title in enumerate(titles)]


def _with_geometry(cells: pd.DataFrame, name: str) -> pd.DataFrame:
    column = next((title for title in cells if fold(title) in _WKT_COLUMNS), None)
    if column is None:
        return cells
    written = cells[column].map(str, na_action="ignore").to_numpy(dtype=object)
    if (curved := np.array([bool(_CURVE.search(str(text))) for text in written])).any():
        text = _("Row {row} of {column} is a curve, which is not read from text.")
        cure = _("Add it to QGIS as a layer with geometry, or save it as a GeoPackage.")
        raise refusal("unreadable", text.format(row=curved.argmax() + 1, column=column), cure, name)
    shapes = shapely.from_wkt(written, on_invalid="ignore")
    if (bad := shapely.is_missing(shapes) & pd.notna(written)).any():
        text = _("Row {row} of {column} is not a geometry in WKT.")
        raise refusal(
            "unreadable", text.format(row=bad.argmax() + 1, column=column), _("Correct it."), name
        )
    return gpd.GeoDataFrame(cells.drop(columns=column), geometry=shapes)


def read_csv(path: Path, role: str, encoding: str | None, log: Log) -> Table:
    """A delimited text file, every cell as text."""
    text = decode(path.read_bytes(), encoding, path.name, log).rstrip("\0\x1a")
    text = re.sub(r"\Asep=.", "", text)

    def rows(delimiter: str) -> Iterable[Row]:
        lines = io.StringIO(text, newline=None)
        return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)

    delimiter = max(";\t,|", key=lambda candidate: _header(rows(candidate), role)[0])
    read = list(itertools.islice(rows(delimiter), 2 * MAX_FEATURES))
    if (
        len(read) > 2
        and not text.endswith(("\n", "\r"))
        and len(read[-1])
        < min(len(row) for row in read[_header(read, role)[1] : -1] or read if row)
    ):
        raise refusal(
            "unreadable",
            _("The file is cut short in line {line}.").format(line=len(read)),
            _("Copy or export it again."),
            path.name,
        )
    return _table(path, path.name, read, role, log, typed=False)


def _openpyxl(path: Path) -> Any:
    try:
        import openpyxl  # noqa: PLC0415 (optional)
    except ImportError:
        text = _("Reading XLSX needs the Python package openpyxl.")
        cure = _("Install it, or save the sheet as CSV.")
        raise refusal("unreadable", text, cure, path.name) from None
    return openpyxl


def sheet_names(path: Path) -> list[str]:
    """The sheets of an XLSX workbook."""
    with path.open("rb") as file:
        return list(_openpyxl(path).load_workbook(file, read_only=True).sheetnames)


def read_workbook(path: Path, role: str, choose: Callable[[list[str]], str], log: Log) -> Table:
    """The sheet of an XLSX workbook that `choose` picks."""
    with path.open("rb") as file:
        book = _openpyxl(path).load_workbook(file, read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs write wrong ones
        used = [s.title for s in book.worksheets if any(map(any, s.iter_rows(values_only=True)))]
        title = choose(used or book.sheetnames)
        rows: list[Row] = list(book[title].iter_rows(values_only=True))
    width = max(map(len, rows), default=0)
    rows = [(*row, *[None] * (width - len(row))) for row in rows]
    name = path.name if len(used) < 2 else f"{path.name} ({title})"
    return _table(path, name, rows, role, log, typed=True)
