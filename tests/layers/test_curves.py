"""Curves where a layer's type promises none."""

import math

import pytest
from osgeo import ogr, osr

import seguia

from support import CRS, refused
from support.in_qgis import column, tool

ARC = "CIRCULARSTRING (500000 4000000, 500500 4000500, 501000 4000000)"
CURVES = [ARC, f"COMPOUNDCURVE ({ARC})", f"MULTICURVE ({ARC})"]
HIDDEN = f"GEOMETRYCOLLECTION ({ARC})"


def line_table(wkt, folder):
    file = ogr.GetDriverByName("GPKG").CreateDataSource(str(folder / "pipes.gpkg"))
    crs = osr.SpatialReference(osr.GetUserInputAsWKT(CRS))
    layer = file.CreateLayer("pipes", crs, ogr.wkbLineString)
    layer.CreateField(ogr.FieldDefn("diam_mm", ogr.OFTReal))
    feature = ogr.Feature(layer.GetLayerDefn())
    feature["diam_mm"] = 100
    feature.SetGeometry(ogr.CreateGeometryFromWkt(wkt))
    layer.CreateFeature(feature)
    return folder / "pipes.gpkg"


@pytest.mark.parametrize("wkt", CURVES, ids=lambda wkt: wkt.split()[0])
def test_a_curve_in_a_table_of_lines_has_its_length(wkt, tmp_path, project):
    path, half_circle = line_table(wkt, tmp_path), pytest.approx([500 * math.pi], rel=5e-4)
    built = tool("build_network", PIPES=path, OUTPUT_LINKS="memory:")["OUTPUT_LINKS"]
    assert list(column(built, "length_m").values()) == half_circle
    assert seguia.read_network(pipes=path).links["length_m"].tolist() == half_circle


def test_a_curve_inside_a_collection_gives_no_traceback(tmp_path, project):
    path = line_table(HIDDEN, tmp_path)
    built = tool("build_network", PIPES=path, OUTPUT_LINKS="memory:")["OUTPUT_LINKS"]
    assert list(column(built, "length_m").values()) == pytest.approx([500 * math.pi], rel=5e-4)
    assert "pipes" in str(refused(lambda: seguia.analyse_network(seguia.read_network(pipes=path))))


@pytest.mark.parametrize("wkt", [*CURVES, HIDDEN], ids=lambda wkt: wkt.split()[0])
def test_a_curve_in_a_text_file_is_refused_by_its_row(wkt, tmp_path):
    (tmp_path / "p.csv").write_text(f'diam_mm,WKT\n100,"LINESTRING (0 0, 5 5)"\n100,"{wkt}"\n')
    assert "Row 2 of WKT is a curve" in str(refused(seguia.read_network, pipes=tmp_path / "p.csv"))
