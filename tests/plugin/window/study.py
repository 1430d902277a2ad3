"""The worked study of docs/study.md, from the census to the report, in the panel."""

from hand import Hand
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDialogButtonBox, QPushButton, QTableView, QToolButton
from window_steps import WORK, start

hand = Hand()


def fill(**values):
    for name, text in values.items():
        yield hand.type(hand.field(name), text)


def fill_table(name, cells):
    yield hand.click(hand.field(name).findChild(QToolButton))
    yield hand.calm(0.5)
    table = next(one for one in hand.dock.dialog.findChildren(QTableView) if one.isVisible())
    for (row, column), text in cells.items():
        if row >= table.model().rowCount():
            buttons = table.parent().findChildren(QPushButton)
            yield hand.click(next(one for one in buttons if one.text() == "Add Row"))
        table.edit(table.model().index(row, column))
        yield hand.calm()
        QTest.keyClicks(editor := table.indexWidget(table.model().index(row, column)), text)
        QTest.keyClick(editor, Qt.Key.Key_Return)
        hand.facts["typed"].append(text)
        yield hand.calm()
    buttons = table.parent().findChild(QDialogButtonBox)
    yield hand.click(buttons.button(QDialogButtonBox.StandardButton.Ok))
    yield hand.calm(0.5)


def select(role, name, keys=None):
    layer = hand.dock.session.layer(role)
    fields = hand.dock.session.edits.fields_of(layer)
    shape = next(one.geometry() for one in layer.getFeatures() if fields.id_of(one) == name)
    point = (shape.interpolate(shape.length() / 2) if role == "pipes" else shape).asPoint()
    return hand.click_map(point.x(), point.y(), keys=keys)


def tool(step, name):
    yield from hand.step(step)
    yield hand.press(name)
    yield from hand.shoot(name, hand.dock.dialog)


def states():
    return {name: button.toolTip() for name, button in hand.dock.steps.items()}


def steps():
    hand.tidy_window()
    for name in ("zones.shp", "pipes.shp", "reservoirs.shp", "nodes.shp", "prices.csv"):
        hand.iface.addVectorLayer(str(WORK / "data" / name), name.partition(".")[0], "ogr")
        yield hand.calm()
    hand.project.setFileName(str(WORK / "bendjerrah.qgz"))
    hand.iface.actionSaveProject().trigger()
    yield hand.open_panel()
    hand.canvas.setExtent(hand.dock.session.layer("pipes").extent().scaled(1.2))
    yield from tool("demand", "water_needs")
    yield from fill(YEAR="2014", HORIZONS="2030 2043", GROWTH="2", ALLOWANCE="160", YIELD="2000")
    cells = {(0, 0): "pupil", (0, 1): "900", (1, 0): "worshipper", (1, 1): "600"}
    yield from fill_table("FACILITY_LIST", cells)
    yield from hand.run_tool()
    yield from hand.shoot("demand")
    yield from hand.step("analysis", 0)
    yield from hand.choose(hand.dock.presets, "town")
    losses = hand.dock.widget_of("singular_pct")
    heading = losses.parent().parent().parent()
    yield hand.click(heading.findChild(QToolButton))
    yield hand.type(losses, "10")
    yield from hand.step("data", 1)
    yield hand.press("select")
    yield select("pipes", "P-55")
    yield from hand.choose(hand.dock.edit.forms["pipe"].widgets["active"], "No")
    yield from tool("design", "size_pipes")
    hand.field("TRIES").setValue(8)  # only so that the test is short and repeatable
    yield from hand.run_tool()
    yield from hand.shoot("sized", quietly=True)
    hand.facts["theme"] = hand.dock.session.results.find("links").name()
    yield from tool("design", "size_tank")
    yield from hand.choose(hand.field("TANK"), "R-1")
    yield from hand.run_tool()
    yield from hand.step("data", 1)
    yield hand.press("select")
    yield select("nodes", "R-1")
    yield select("nodes", "J-9", Qt.KeyboardModifier.ShiftModifier)
    yield from tool("design", "profile")
    yield from hand.run_tool()
    yield from tool("design", "bill_of_quantities")
    yield from fill(CURRENCY="DA", DIGGING_PRICE="450", BEDDING_PRICE="1200")
    yield from fill(BACKFILL_PRICE="300", ROAD_PRICE="1500")
    yield from fill_table("ITEMS", {(0, 2): "14000000"})
    yield from hand.run_tool()
    yield from tool("design", "review_design")
    yield from hand.run_tool()
    yield from tool("report", "report")
    yield from fill(TITLE="Bendjerrah 2043")
    yield from hand.run_tool()
    yield from hand.step("design")
    yield from hand.shoot("done", quietly=True)
    hand.facts["done"], typed = states(), list(hand.facts["typed"])
    yield from hand.step("analysis", 0)
    yield hand.type(hand.dock.widget_of("min_pressure_m"), "25")
    yield hand.press("run")
    yield from hand.step("design")
    yield from hand.shoot("stale")
    hand.facts |= {"stale": states(), "typed": typed}


start(steps(), hand.facts)
