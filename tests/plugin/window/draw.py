"""Draws a looped network with a tank, a pump, a reducing valve, a pattern and a control."""

from hand import RIGHT, Hand
from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication
from window_steps import WORK, start

hand = Hand()
PLACES = {"R": (0, 0), "A": (100, 0), "B": (400, 0), "C": (400, 300), "D": (100, 300)}
PLACES |= {"T": (400, 450), "E": (700, 0)}


def at(name):
    x, y = PLACES.get(name, name)
    return 500_000 + x, 4_000_000 + y


def fill(kind, **values):
    for field, text in values.items():
        yield hand.type(hand.dock.edit.forms[kind].widgets[field], text)


def start_network():
    hand.tidy_window()
    hand.project.setCrs(QgsCoordinateReferenceSystem("EPSG:32631"))
    yield hand.open_panel()
    yield from hand.shoot("empty")
    yield hand.press("new_network")
    yield from hand.shoot("new", hand.dock.dialog)
    yield from hand.run_tool()
    hand.canvas.setExtent(QgsRectangle(*at((-80, -100)), *at((780, 520))))
    hand.canvas.refresh()
    yield hand.press("draw")
    yield from hand.choose(hand.dock.edit.make.size, "DN 160 PN 10")
    for one, other in ("AB", "BC", "DC", "AD", "CT", "BE"):
        for name in (one, other):
            yield hand.click_map(*at(name))
        yield hand.click_map(*at(other), RIGHT)
    yield from hand.shoot("pipes")


def equip():
    forms = hand.dock.edit.forms
    yield hand.press("select")
    viewport, pixel = hand.canvas.viewport(), hand.canvas.getCoordinateTransform().transform
    corners = [pixel(*at(place)) for place in ((50, -50), (750, 350))]
    corners = [QPoint(round(one.x()), round(one.y())) for one in corners]
    QTest.mousePress(viewport, Qt.MouseButton.LeftButton, pos=corners[0])
    QTest.mouseRelease(viewport, Qt.MouseButton.LeftButton, pos=corners[1])
    yield hand.calm()
    yield from fill("junction", elev_m="10", demand_ls="2")
    yield from hand.shoot("selected")
    yield hand.press("tank")
    yield hand.click_map(*at("T"))
    yield from fill("tank", elev_m="55", level_m="2", max_lev_m="5", tank_d_m="8")
    yield hand.press("reservoir")
    yield hand.click_map(*at("R"))
    yield from fill("reservoir", head_m="12")
    yield hand.press("pump")
    yield hand.click_map(*at("R"))
    yield hand.click_map(*at("A"))
    yield from hand.choose(forms["pump"].widgets["curve"], "New")
    QApplication.clipboard().setText("Q (l/s)\tH (m)\n0\t65\n20\t50\n35\t22,5\n")
    yield hand.click((editor := hand.dialog()).paste_button)
    yield from hand.shoot("curve", editor)
    yield hand.ok(editor)
    yield hand.press("valve")
    yield hand.click_map(*at((550, 0)))
    yield from fill("valve", setting="25")
    yield from fill("junction", elev_m="10")
    yield from hand.shoot("valve")


def over_time():
    yield hand.press("patterns")
    QApplication.clipboard().setText("\n".join(["0.5"] * 6 + ["1.5"] * 12 + ["0.5"] * 6))
    yield hand.click((editor := hand.dialog()).paste_button)
    yield from hand.shoot("pattern", editor)
    yield hand.ok(editor)
    yield hand.press("controls")
    editor = hand.dialog()
    for action, trigger, level in (("Open", "below", "1"), ("Close", "above", "4")):
        yield hand.click(editor.add_control)
        sentence = editor.controls.items[-1]
        yield from hand.choose(sentence.action, action)
        yield from hand.choose(sentence.trigger, trigger)
        yield hand.type(sentence.value, level)
    yield from hand.shoot("controls", editor)
    yield hand.tab(editor.tabs, 1)
    yield hand.click(editor.add_rule)
    yield from hand.shoot("rules", editor)
    editor.rules.items[0].removed.emit()
    yield hand.ok(editor)
    yield from hand.step("analysis", 0)
    yield hand.type(hand.dock.widget_of("duration_h"), "24")
    yield from hand.choose(hand.dock.presets, "town")
    yield from hand.shoot("settings")
    yield hand.press("run")
    yield hand.click(hand.dock.surface)
    yield from hand.shoot("worst")
    yield from hand.choose(hand.dock.themes["link_theme"], "Flow")
    slider, hand.facts["pump"] = hand.dock.results.time.slider, []
    for _hour in range(25):
        QTest.keyClick(slider, Qt.Key.Key_Right)
        yield hand.calm(0.05)
        hand.facts["pump"].append(hand.values("links", "flow_ls")["PU1"])
    slider.setValue(hand.facts["pump"].index(0))
    yield from hand.shoot("stopped")
    hand.facts["caption"] = hand.dock.results.time.caption.text()
    slider.setValue(-1)


def steps():
    yield from start_network()
    yield from equip()
    yield from over_time()
    yield hand.calm()
    hand.facts["pressures"] = hand.values("nodes", "press_m")
    hand.facts["tables"] = [w for w in QApplication.allWidgets() if w.objectName() == "mTableView"]
    (WORK / "job").mkdir()
    hand.project.setFileName(str(WORK / "job" / "town.qgz"))
    hand.iface.actionSaveProject().trigger()
    yield hand.calm(0.5)
    yield from hand.step("report")
    yield hand.press("export_inp")
    yield from hand.run_tool()
    hand.iface.actionSaveProject().trigger()
    yield hand.calm(1)
    hand.facts["dirty"] = hand.project.isDirty()
    hand.iface.newProject(True)  # which asks all that quitting does, and would wait for an answer
    hand.facts["closed"] = hand.project.count() == 0


start(steps(), hand.facts)
