"""A utility's layers reach a pressure map in the panel, by answers and with no edit."""

import pytest
from qgis.core import QgsRasterLayer
from qgis.PyQt.QtWidgets import QDialogButtonBox

from seguia.plugin.question_dialog import QuestionDialog

from support import hazen_williams_m, points
from support.in_qgis import column
from support.utility import BRANCHED_M, ground, layers, nodes, pipes, raster

pytestmark = pytest.mark.slow


def row(desk, words):
    tree = desk.dock.findings
    groups = [tree.topLevelItem(at) for at in range(tree.topLevelItemCount())]
    rows = [group.child(at) for group in groups for at in range(group.childCount())]
    (found,) = [one for one in rows if words in one.text(0)]
    return found


def double_click(desk, words):
    desk.dock.findings.itemDoubleClicked.emit(row(desk, words), 0)
    shown = [one for one in desk.dock.findChildren(QuestionDialog) if one.isVisible()]
    return shown[0] if shown else None


def ok(dialog):
    return dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok)


def at_c(desk):
    return column(desk.result("nodes"), "press_m")["C"]


def test_a_word_is_answered_in_a_dialog_and_the_answer_can_be_withdrawn(desk, load):
    load(**layers(pipes=pipes(status=["open", "open", "open", "ZZ"])))
    desk.click("run")
    assert "Answer each question" in desk.dock.summary.text()
    assert "--value" not in row(desk, "ZZ").text(0)

    dialog = double_click(desk, "ZZ")
    dialog.choices.setCurrentIndex(dialog.choices.findData("closed"))
    ok(dialog).click()
    desk.settle()
    assert at_c(desk) == pytest.approx(BRANCHED_M, abs=0.02)
    assert "DRAFT" not in desk.dock.summary.text()

    double_click(desk, "ZZ = ")
    desk.settle()
    assert (desk.dock.session.answers, desk.dock.session.result) == ({}, None)


def test_a_number_is_checked_before_it_is_taken(desk, load):
    load(**layers(pipes=pipes(3, diameter=[100, 80, None])))
    desk.click("run")
    dialog = double_click(desk, "diameter")
    dialog.number.setText("sixty")
    assert not ok(dialog).isEnabled()
    dialog.number.setText("60,0")
    ok(dialog).click()
    desk.settle()
    assert at_c(desk) == pytest.approx(BRANCHED_M, abs=0.02)


def test_assumed_answers_give_a_draft_until_they_are_confirmed(desk, load):
    load(**layers(pipes=pipes(3, diameter=[100, 80, None])))
    desk.dock.widget_of("assume").click()
    desk.click("run")
    wider = hazen_williams_m(3, 500, 60, 130) - hazen_williams_m(3, 500, 80, 130)
    assert at_c(desk) == pytest.approx(BRANCHED_M + wider, abs=0.02)
    assert desk.dock.summary.text().startswith("DRAFT")
    assert desk.result("assumptions").featureCount() == 1
    assert "draft" in desk.result("nodes").name()

    ok(double_click(desk, "diameter")).click()
    desk.settle()
    assert at_c(desk) == pytest.approx(BRANCHED_M + wider, abs=0.02)
    assert "DRAFT" not in desk.dock.summary.text()
    assert desk.result("assumptions") is None
    assert "draft" not in desk.result("nodes").name()


def test_the_ground_and_the_meters_are_found_by_their_names(desk, load, tmp_path):
    load(
        pipes=pipes(3),
        nodes=nodes(elevation=None, demand=None),
        reservoirs=points((0, 0), name=["R"], head=[150.0]),
        meters=points((500, -20), name=["M"], demand_ls=[2.0]),
    )
    desk.project.addMapLayer(QgsRasterLayer(str(raster(tmp_path / "dem.tif")), "dem"))
    desk.click("run")
    head = 150 - hazen_williams_m(2, 500, 100, 130)
    assert at_c(desk) == pytest.approx(head - ground(1000, 500), abs=0.02)
    assert column(desk.result("customers"), "press_m") == pytest.approx(
        {"M": head - ground(500, -20)}, abs=0.02
    )


def test_a_question_is_in_sight_whole_and_warnings_of_one_kind_are_one_row(desk, load):
    load(**layers(pipes=pipes(status=["open", "open", "open", "ZZ"], length=[5000] * 4)))
    desk.click("run")
    tree = desk.dock.findings
    asked = row(desk, "ZZ")
    needed = tree.fontMetrics().horizontalAdvance(asked.text(0)) / tree.viewport().width()
    assert tree.visualItemRect(asked).height() > needed * tree.fontMetrics().height() > 0
    assert row(desk, "3 more like this").childCount() == 3
