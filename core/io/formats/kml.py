"""KML and KMZ files. GDAL's builds differ on the attributes that they read, so it is not used."""

import html
import os
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree as ET  # nosec B405

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...columns import Array

SUFFIXES = (".kml", ".kmz")
_CELLS = re.compile(r"<t[dh][^>]*>([^<]*)</t[dh]>\s*<td[^>]*>([^<]*)</td>\s*</tr>", re.IGNORECASE)
"""A row of the table in which ArcGIS puts the attributes."""
_PAIR = re.compile(r"^\s*([^\W\d][\w ()/°³-]{0,30}?)\s*[:=]\s*(\S.*?)\s*$", re.MULTILINE)
"""A line such as "Diameter: 110", as people type them in a description."""
_SIZE = re.compile(r"\d+ ?mm\b|(?:\bDN|Ø) ?\d+", re.IGNORECASE)


def _document(path: Path) -> ET.Element:
    if path.suffix.lower() == ".kmz":
        with zipfile.ZipFile(path) as archive:
            inner = [name for name in archive.namelist() if name.lower().endswith(".kml")]
            data = archive.read(inner[0])
    else:
        data = path.read_bytes()
    if b"<!ENTITY" in data.replace(b"\0", b""):
        raise ValueError("ENTITY")
    root = ET.fromstring(data)  # noqa: S314 # nosec B314 (it declares no entity)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _coordinates(element: ET.Element | None, *, with_z: bool) -> Array:
    text = "" if element is None else element.findtext(".//coordinates") or ""
    tuples = [[*word.split(","), "0"][:3] for word in re.sub(r"\s*,\s*", ",", text).split()]
    return np.array(tuples, dtype=float).reshape(-1, 3)[:, : 3 if with_z else 2]


def _shape(placemark: ET.Element) -> shapely.Geometry | None:
    """Its parts of the highest dimension: a line often comes with a point for its label."""
    with_z = placemark.findtext(".//altitudeMode") == "absolute"
    rings = (
        _coordinates(one.find("outerBoundaryIs"), with_z=False) for one in placemark.iter("Polygon")
    )
    if polygons := [shapely.Polygon(ring) for ring in rings if len(ring) > 3]:
        return shapely.MultiPolygon(polygons)
    paths = (_coordinates(one, with_z=with_z) for one in placemark.iter("LineString"))
    if lines := [path for path in paths if len(path) > 1]:
        return shapely.MultiLineString([shapely.LineString(line) for line in lines])
    point = _coordinates(placemark.find(".//Point"), with_z=with_z)
    return shapely.Point(point[0]) if len(point) else None


def _attributes(placemark: ET.Element) -> dict[str, str | None]:
    description = placemark.findtext("description") or ""
    lines = re.sub(r"<[^>]*>", "\n", description)
    pairs = _CELLS.findall(description) or _PAIR.findall(lines)
    found = {"name": placemark.findtext("name")}
    found |= {html.unescape(name).strip(): html.unescape(value) for name, value in pairs}
    if not pairs:
        found["description"] = " ".join(lines.split())
    found |= {one.get("name", ""): one.findtext("value") for one in placemark.iter("Data")}
    found |= {one.get("name", ""): one.text for one in placemark.iter("SimpleData")}
    return {name: (value or "").strip() or None for name, value in found.items() if name}


def _placemarks(
    folder: ET.Element, path: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], ET.Element]]:
    for child in folder:
        if child.tag == "Placemark":
            yield path, child
        elif child.tag in ("Folder", "Document"):
            name = (child.findtext("name") or "").strip().replace("/", " ")
            yield from _placemarks(child, (*path, name) if name else path)


def _cells(marks: list[ET.Element], title: str) -> pd.DataFrame:
    """A folder named like "Pipes 200 mm" gives their diameter."""
    cells = pd.DataFrame(list(map(_attributes, marks)), dtype=object).dropna(axis=1, how="all")
    size = _SIZE.search(title.rpartition("/")[2])
    return cells.assign(diameter=size[0]) if size and "diameter" not in cells else cells


def read_kml(path: Path) -> dict[str, gpd.GeoDataFrame]:
    """A layer for each folder, named by the folders that set it apart, with every cell as text."""
    marks = list(_placemarks(_document(path), (path.stem,)))
    shared = len(os.path.commonprefix([names for names, _mark in marks]))
    folders: dict[str, list[ET.Element]] = {}
    for names, placemark in marks:
        folders.setdefault("/".join(names[shared:] or names[-1:]), []).append(placemark)
    return {
        title: gpd.GeoDataFrame(
            _cells(marks, title),
            geometry=list(map(_shape, marks)),
            crs="EPSG:4326",
        )
        for title, marks in folders.items()
    }
