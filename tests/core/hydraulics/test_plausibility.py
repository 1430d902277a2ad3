"""The whole network is judged on every run, and nonsense gets its likely cause."""

import pytest

import seguia

from support import WNTR, points
from support.utility import nodes, pipes, solve


def causes(result):
    return " ".join(one.cure for one in result.problems if one.code == "implausible")


def table(**columns):
    ends = {"from": ["R", "A", "B", "A"], "to": ["A", "B", "C", "C"]}
    return pipes(**ends, **({"length": [500, 500, 500, 707]} | columns)).drop(columns="geometry")


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"pipes": table(length=[0.0045, 0.0045, 0.0045, 0.0064])}, "degrees"),
        ({"pipes": table(length=[0.5, 0.5, 0.5, 0.707])}, "kilometres"),
        ({"pipes": table(diameter=None, diam_mm=[4, 3, 2.5, 4])}, "inches"),
        ({"nodes": nodes(demand=[172.8, 172.8, 259.2])}, "m³/d"),
        ({"nodes": nodes(demand=[0.002, 0.002, 0.003])}, "m³/s"),
        (
            {"nodes": nodes(elevation=[820, 0, 0]), "reservoirs": points((0, 0), head=[860])},
            "no-data",
        ),
        (
            {"nodes": nodes(elevation=[0, 0, 0]), "reservoirs": points((0, 0), head=[860])},
            "missing",
        ),
        ({"reservoirs": points((0, 0), head=[4])}, "depths"),
    ],
)
def test_nonsense_gets_its_likely_cause(given, cause):
    if "pipes" in given:  # with nodes on the map, the reader would see the unit by itself
        given = given | {"nodes": nodes().drop(columns="geometry")}
        given["reservoirs"] = points((0, 0), name=["R"], head=[60]).drop(columns="geometry")
    result = solve(**given)
    assert cause in causes(result)
    assert result.summary()[0].startswith("DOUBTFUL")


def test_an_inp_file_is_judged_too(tmp_path):
    text = "[JUNCTIONS]\nA 20 1\nB 20 1\nC 20 1\n[RESERVOIRS]\nR 60\n[PIPES]\n"
    text += "1 R A 0.004 100 130\n2 A B 0.003 100 130\n3 B C 0.002 100 130\n[OPTIONS]\nUnits LPS\n"
    (tmp_path / "a.inp").write_text(text)
    assert "degrees" in causes(seguia.analyse_network(seguia.read_network(tmp_path / "a.inp")))


@pytest.mark.parametrize("name", ["Net1", "Net2", "Net3", "ky4", "ky10"])
def test_real_networks_are_not_doubted(name):
    network = seguia.read_network(WNTR / "library" / "networks" / f"{name}.inp")
    assert causes(seguia.analyse_network(network.with_options(duration_h=0))) == ""
