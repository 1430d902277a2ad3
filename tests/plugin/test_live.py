import numpy as np
import pytest
from qgis.core import QgsGeometry

import seguia
from seguia.core.hydraulics import epanet
from seguia.core.hydraulics.analysis import Analysis
from seguia.core.progress import silent

from support import Town, hazen_williams_m, pressures
from support.in_qgis import column, memory_layer

pytestmark = pytest.mark.slow


@pytest.fixture
def opened_projects(monkeypatch):
    opened, open_project = [], epanet.open_project
    monkeypatch.setattr(
        epanet, "open_project", lambda text: opened.append(text) or open_project(text)
    )
    return opened


@pytest.fixture
def live(desk, street_nodes):
    """A source, and a customer 1,000 m away on two equal pipes, in a user's own columns."""
    line = "LineString (500000 4000000, 501000 4000000)"
    pipes = memory_layer(
        "conduites",
        "LineString",
        "nom:string amont:string aval:string diam:int c:int statut:string",
        *((line, name, "R", "A", 100, 130, "ouvert") for name in "ab"),
    )
    desk.project.addMapLayers([street_nodes, pipes])
    desk.dock.live.click()
    desk.settle()
    for layer in (street_nodes, pipes):
        layer.startEditing()
    yield desk
    for layer in (street_nodes, pipes):
        layer.rollBack()


def edit(desk, role, key, name, value):
    layer = desk.layer(role)
    layer.beginEditCommand("edit")
    layer.changeAttributeValue(key, layer.fields().indexOf(name), value)
    layer.endEditCommand()


def loss(desk):
    desk.settle()
    return 40 - column(desk.result("nodes"), "press_m")["A"]


def test_the_map_follows_unsaved_values_on_the_open_project(live, opened_projects):
    assert loss(live) == pytest.approx(hazen_williams_m(5, 1000, 100, 130), abs=0.002)
    edit(live, "pipes", 2, "statut", "fermé")
    assert loss(live) == pytest.approx(hazen_williams_m(10, 1000, 100, 130), abs=0.002)
    edit(live, "pipes", 1, "diam", 150)
    assert loss(live) == pytest.approx(hazen_williams_m(10, 1000, 150, 130), abs=0.002)
    edit(live, "nodes", 2, "Q_m3h", 72.0)
    assert loss(live) == pytest.approx(hazen_williams_m(20, 1000, 150, 130), abs=0.002)
    live.layer("pipes").undoStack().undo()
    assert loss(live) == pytest.approx(hazen_williams_m(20, 1000, 100, 130), abs=0.005)
    assert column(live.result("links"), "verdict") == {"a": "high", "b": "closed"}
    assert column(live.result("links"), "statut")["b"] == "fermé"
    assert opened_projects == []
    edit(live, "pipes", 1, "statut", "fermé")
    live.settle()
    assert column(live.result("nodes"), "verdict")["A"] == "unsupplied"


def test_moving_a_node_drags_its_pipes_and_the_map_follows(live):
    nodes = live.layer("nodes")
    nodes.beginEditCommand("move")
    nodes.changeGeometry(2, QgsGeometry.fromWkt("Point (502000 4000000)"))
    nodes.endEditCommand()
    assert loss(live) == pytest.approx(hazen_williams_m(5, 2000, 100, 130), abs=0.002)


def test_a_burst_of_edits_gives_one_result_and_stale_runs_are_dropped(live):
    results = []
    live.dock.session.runner.finished.connect(results.append)
    for diameter in (60, 70, 80):
        edit(live, "pipes", 1, "diam", diameter)
    live.dock.session.runner.start()  # under way when the next edits come
    edit(live, "pipes", 1, "diam", 125)
    edit(live, "pipes", 2, "diam", 125)
    assert loss(live) == pytest.approx(hazen_williams_m(5, 1000, 125, 130), abs=0.002)
    assert len(results) == 1


def test_a_bad_value_is_reported_and_its_correction_brings_the_map_back(live):
    edit(live, "pipes", 1, "statut", "?!x")
    live.settle()
    assert live.result("nodes").featureCount() == 0
    live.layer("pipes").undoStack().undo()
    assert loss(live) == pytest.approx(hazen_williams_m(5, 1000, 100, 130), abs=0.002)


def test_a_nominal_size_typed_live_is_read_as_a_run_would(town):
    town.dock.live.click()
    town.layer("pipes").startEditing()
    edit(town, "pipes", 3, "D", 110.0)
    town.settle()
    live = column(town.result("nodes"), "press_m")
    town.click("run")
    assert column(town.result("nodes"), "press_m")["J-51"] == pytest.approx(live["J-51"], abs=1e-4)
    town.layer("pipes").rollBack()


@pytest.mark.parametrize("seed", range(4))
def test_warm_runs_give_what_cold_ones_do(seed):
    random, town = np.random.default_rng(seed), Town().reservoir("R", 60, at=(-99, 0))
    for node in range(25):
        town.junction(str(node), random.uniform(0, 9), 0.5, at=(node % 5 * 90 + 1, node // 5 * 90))
        for other in (node - 5, node - 1 if node % 5 else -1):
            if other >= 0:
                town.pipe(
                    str(other),
                    str(node),
                    roughness=0.1,
                    minor_loss=2,
                    status="cv" if node == 12 else "open",
                )
    analysis = Analysis()
    result = analysis.run(
        town.pipe("R", "0", diam=200, roughness=0.1).network(),
        seguia.Demand(),
        seguia.Limits(),
        seguia.Log(),
        silent,
    )
    plain = np.flatnonzero(result.network.links["status"] != "cv")[:-1]
    for _edit in range(12):
        changes = {
            ("links", "diam_mm"): {random.choice(plain): random.uniform(50, 200)},
            ("links", "roughness"): {random.choice(plain): random.uniform(0.01, 2)},
            ("links", "status"): {random.choice(plain): random.choice(["open", "closed"])},
            ("nodes", "demand_ls"): {random.integers(1, 26): random.uniform(0, 2)},
        }
        result = analysis.run_again(changes, silent)
        assert pressures(result) == pytest.approx(
            pressures(seguia.analyse_network(result.network)), abs=0.001, nan_ok=True
        )
    analysis.close()


def test_the_layer_of_warnings_comes_and_goes_with_the_edits(live):
    assert live.result("warnings") is None
    edit(live, "nodes", 2, "Q_m3h", 360.0)
    assert loss(live) > 40
    assert column(live.result("warnings"), "code", "feature") == {"A": "negative-pressure"}
    edit(live, "nodes", 2, "Q_m3h", 36.0)
    assert loss(live) < 40
    assert live.result("warnings") is None
