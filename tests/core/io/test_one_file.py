"""A network's layers are found in one file, however they are named and packed."""

import zipfile

import pandas as pd
import pytest
import shapely

import seguia
from seguia.cli import main

from support import codes, layer, points, pressures, refused
from support.utility import BRANCHED_M, LOSSES_M, layers, nodes, pipes, solve

BRANCHED = pytest.approx(BRANCHED_M, abs=0.02)
TOWN = layers(pipes=pipes(3))


def packed(folder, named, suffix="gpkg"):
    folder.mkdir(exist_ok=True)
    for name, rows in named.items():
        rows.to_file(folder / ("all.gpkg" if suffix == "gpkg" else f"{name}.{suffix}"), layer=name)
    return folder / "all.gpkg" if suffix == "gpkg" else folder


def solved(path, log=None, **options):
    network = seguia.read_network(path, options=seguia.ReadOptions(**options), log=log)
    return seguia.analyse_network(network, log=log)


@pytest.mark.parametrize(
    "names",
    [
        ("Conduites_AEP", "Noeuds 2020", "Forages"),
        ("WaterMains", "Junction", "WTP"),
        ("a", "b", "c"),
    ],
)
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_layers_are_found_by_their_names_or_their_fields(names, suffix, tmp_path, engine):
    named = dict(zip(names, TOWN.values(), strict=True))
    named["topo"] = points((40, 70), (300, 90), elevation=[1, 2])
    named["roads"] = pipes().translate(9, 9).to_frame("geometry")
    assert pressures(solved(packed(tmp_path / "in", named, suffix)))["C"] == BRANCHED


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_a_zip_is_read_and_its_customers_are_found_again(suffix, tmp_path):
    meters = points((500, 5), (1000, -5), (1000, 505), demand=[2.0, 2, 3])
    packed(tmp_path / "in", TOWN | {"nodes": nodes(demand=None), "meters": meters}, suffix)
    with zipfile.ZipFile(tmp_path / "town.zip", "w") as archive:
        for file in (tmp_path / "in").iterdir():
            archive.write(file, f"export/{file.name}")
    assert pressures(solved(tmp_path / "town.zip"))["C"] == BRANCHED


def test_a_result_written_into_the_folder_is_not_read_as_a_layer(tmp_path):
    folder = packed(tmp_path / "in", TOWN, "shp")
    for _twice in range(2):
        assert main(["run", str(folder), "--out", str(folder / "result.gpkg")]) == 0
    assert pressures(solved(folder))["C"] == BRANCHED


def test_mains_in_two_layers_are_one_network_and_a_copy_is_left_out(tmp_path):
    named = TOWN | {"pipes": pipes()[:2], "laterals": pipes()[2:3], "pipes_2018": pipes()[:2]}
    named["proposed_mains"], log = pipes()[3:], seguia.Log()
    result = solved(packed(tmp_path, named), log)
    assert pressures(result)["C"] == BRANCHED
    assert list(result.network.inactive["links"]["id"]) == ["P4"]
    assert [one.layer for one in log if one.code == "unused-layer"] == ["pipes_2018"]


def test_a_layer_can_be_given_its_role(tmp_path):
    bare = pipes(3).rename(columns={"diameter": "cal"})
    path = packed(tmp_path, {"x": bare, "y": bare, "nodes": nodes(), "sources": TOWN["reservoirs"]})
    assert "None of its layers looks like pipes" in str(refused(solved, path))
    found = solved(path, values={"layer:x": "pipes"}, fields={"diam_mm": "cal"})
    assert pressures(found)["C"] == BRANCHED


def test_a_layer_of_points_and_lines_is_divided(tmp_path):
    source = TOWN["reservoirs"].assign(type="reservoir")
    pd.concat([pipes(3), nodes(), source]).to_file(tmp_path / "all.geojson")
    assert pressures(solved(tmp_path / "all.geojson"))["C"] == BRANCHED


def kml_of(named):
    def placemark(row, as_table):
        cells = row.drop(["geometry", "name"])
        xy = " ".join(f"{x},{y},0" for x, y in shapely.get_coordinates(row.geometry))
        shape = (
            f"<{row.geometry.geom_type}><coordinates>{xy}</coordinates></{row.geometry.geom_type}>"
        )
        data = "".join(f'<Data name="{k}"><value>{v}</value></Data>' for k, v in cells.items())
        table = "".join(f"<tr><td>{k}</td><td>{v}</td></tr>" for k, v in cells.items())
        about = f"<description><![CDATA[<table>{table}</table>]]></description>"
        about = about if as_table else f"<ExtendedData>{data}</ExtendedData>"
        return f"<Placemark><name>{row['name']}</name>{about}{shape}</Placemark>"

    folders = "".join(
        f"<Folder><name>{name}</name>"
        + "".join(placemark(row, name == "pipes") for _at, row in rows.to_crs(4326).iterrows())
        + "</Folder>"
        for name, rows in named.items()
    )
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{folders}</Document></kml>'


@pytest.mark.parametrize("suffix", ["kml", "kmz"])
def test_kml_is_read_with_its_attributes(suffix, tmp_path):
    path = tmp_path / f"town.{suffix}"
    if suffix == "kml":
        path.write_text(kml_of(TOWN))
    else:
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("doc.kml", kml_of(TOWN))
    assert pressures(solved(path))["C"] == BRANCHED


LAST_PIPE = pipes().iloc[3:]


@pytest.mark.parametrize("name", ["Conduites_EU", "Raw_Water_Mains", "Tuberias_proyecto"])
def test_other_pipes_are_not_joined_to_the_network(name, tmp_path):
    assert pressures(solved(packed(tmp_path / "in", TOWN | {name: LAST_PIPE})))["C"] == BRANCHED


@pytest.mark.parametrize(
    ("folder", "values"),
    [("proposed", {}), ("old", {}), ("north", {"layer:north/pipes": "ignore"})],
)
def test_a_folder_speaks_for_its_layers(folder, values, tmp_path):
    packed(tmp_path / "existing", TOWN, "shp")
    packed(tmp_path / folder, {"pipes": LAST_PIPE}, "shp")
    assert pressures(solved(tmp_path, values=values))["C"] == BRANCHED


@pytest.mark.parametrize("folder", ["projet", "old"])
def test_the_only_network_is_studied_whatever_its_folder_is_called(folder, tmp_path):
    packed(tmp_path / folder, TOWN, "shp")
    packed(tmp_path / "base map", {"roads": pipes().translate(9, 9).to_frame("geometry")}, "shp")
    assert pressures(solved(tmp_path))["C"] == BRANCHED


def test_the_folders_of_a_kml_say_what_is_planned_and_how_wide(tmp_path):
    rows = pipes(diameter=None)
    sized = {f"Pipes {size} mm": rows.iloc[[at]] for at, size in enumerate((100, 80, 60))}
    text = kml_of(
        {"nodes": TOWN["nodes"], "source": TOWN["reservoirs"]} | sized | {"pipes": LAST_PIPE}
    )
    text = text.replace("<Folder><name>pipes", "<Folder><name>Proposed</name><Folder><name>pipes")
    (tmp_path / "town.kml").write_text(text.replace("</Document>", "</Folder></Document>"))
    assert pressures(solved(tmp_path / "town.kml"))["C"] == BRANCHED


def test_a_role_for_a_layer_that_is_not_there_is_pointed_out(tmp_path):
    solved(packed(tmp_path / "in", TOWN), log := seguia.Log(), values={"layer:pipez": "ignore"})
    assert "mapping" in codes(log, "warning")


@pytest.mark.parametrize("name", ["Pressure_Reducing_Stations", "Brise_charge"])
def test_a_layer_of_things_that_drop_the_pressure_is_asked_about(name, tmp_path):
    path = packed(tmp_path / "in", TOWN | {name: points((250, 0), id=["X"])})
    assert {one.feature for one in refused(solved, path).problems} == {"X"}


def test_fittings_with_elevations_stand_for_missing_nodes(tmp_path):
    named = {"wMain": pipes(3), "wFitting": nodes(demand=None), "source": TOWN["reservoirs"]}
    assert pressures(solved(packed(tmp_path / "in", named)))["C"] == pytest.approx(35, abs=0.01)


@pytest.mark.parametrize("ends", [{}, {"from": ["1", "1", "2"], "to": ["1", "2", "3"]}])
def test_ids_need_only_be_unique_within_a_layer(ends):
    given = {
        "pipes": pipes(3, name=["1", "2", "3"], **ends),
        "nodes": nodes(name=["1", "2", "3"]),
        "reservoirs": points((0, 0), name=["1"], head=[60]),
        "valves": points((700, 0), name=["1"]),
    }
    result = seguia.analyse_network(seguia.read_network(**given))
    assert pressures(result)["3"] == BRANCHED
    assert "R1" in pressures(result)


@pytest.mark.parametrize(
    ("site", "extra_m"),
    [
        (shapely.box(-10, -5, 0, 5), 0),
        (shapely.box(-4, -4, 4, 4), 0),
        (shapely.box(-13, -5, -3, 5), 3),
        (shapely.Point(-4, 0), 4),
    ],
)
def test_a_tank_may_be_an_outline_or_stand_off_its_pipe(site, extra_m):
    tank = layer([site], name=["T"], elevation=[58], init_level=[2])
    result = solve(pipes=pipes(3), reservoirs=None, tanks=tank)
    expected = BRANCHED_M - LOSSES_M[0] * extra_m / 500
    assert pressures(result)["C"] == pytest.approx(expected, abs=0.02)
    assert ("source-joined" in codes(result.problems)) == bool(extra_m)


def test_a_tank_beside_a_main_is_joined_to_it():
    tank = points((250, 6), name=["T"], elevation=[58], init_level=[2])
    result = solve({"assume": True}, pipes=pipes(3), reservoirs=None, tanks=tank)
    expected = BRANCHED_M + LOSSES_M[0] * (250 - 6) / 500
    assert pressures(result)["C"] == pytest.approx(expected, abs=0.02)


def test_a_stray_byte_names_the_encoding_and_a_row_of_units_may_repeat_the_header(tmp_path):
    text = "id;Diamètre (mm);Longueur (m);from;to;remarque\n;mm;m;;;\nP;100;500;R;A;pos"
    (tmp_path / "pipes.csv").write_bytes(text.encode() + b"\xe9e\n")
    log = seguia.Log()
    links = seguia.read_network(pipes=tmp_path / "pipes.csv", log=log).links
    assert list(links.loc[0, ["diam_mm", "length_m", "remarque"]]) == [100, 500, "posée"]
    assert "encoding" in codes(log)
