"""Opens the drawn network again, and works in scenarios."""

from hand import RIGHT, Hand
from qgis.PyQt.QtCore import Qt
from window_steps import start

hand = Hand()


def at(x, y):
    return 500_000 + x, 4_000_000 + y


def name_it(item, name):
    bar = hand.dock.scenarios
    yield hand.menu(bar.menu_button, bar.items[item])
    yield hand.type((dialog := hand.dialog()).name, name)
    yield hand.ok(dialog)


def change(place, kind, field, text):
    yield from hand.step("data", 1)
    yield hand.press("select")
    yield hand.click_map(*at(*place))
    yield hand.type(hand.dock.edit.forms[kind].widgets[field], text)


def run(name):
    yield hand.press("run")
    hand.facts[name] = hand.values("nodes", "press_min")


def steps():
    yield lambda: hand.dock is not None and hand.dock.session.outcome is not None
    hand.tidy_window()
    yield from hand.shoot("reopened")
    layers = hand.project.mapLayers().values()
    hand.facts["sources"] = {one.name(): one.isValid() and one.source() for one in layers}
    hand.facts["pressures"] = hand.values("nodes", "press_m")
    hand.facts["warnings"] = [str(one) for one in hand.dock.session.outcome.log.of("warning")]
    yield from name_it("new", "narrow")
    yield from change((250, 0), "pipe", "diam_mm", "80")
    yield from name_it("branch", "factory")
    yield from change((700, 0), "junction", "demand_ls", "7")
    yield from run("first")
    yield from hand.choose(hand.dock.scenarios.box, "narrow")
    yield from change((250, 0), "pipe", "diam_mm", "70")
    yield from hand.choose(hand.dock.scenarios.box, "factory")
    yield from run("second")
    hand.facts["modified"] = [
        one.name() for one in hand.dock.session.edits.layers if one.isModified()
    ]
    yield from hand.step("data", 1)
    yield hand.press("draw")
    for place in ((100, 0), (400, 300)):
        yield hand.click_map(*at(*place))
    yield hand.click_map(*at(400, 300), RIGHT)
    yield from run("planned")
    yield from hand.shoot("scenario")
    yield hand.press("series")
    for place in ((400, 0), (400, 450), (100, 300)):
        yield hand.click_map(*at(*place))
    chart = hand.dock.series_tool
    chart.scenarios.item(0).setCheckState(Qt.CheckState.Checked)
    yield lambda: all(one.done() for one in chart.others.values())
    yield from hand.shoot("chart", chart.window)
    chart.window.hide()
    bar = hand.dock.scenarios
    yield hand.menu(bar.menu_button, bar.items["changes"])
    yield from hand.shoot("changes", dialog := hand.dialog())
    dialog.reject()
    yield hand.menu(bar.menu_button, bar.items["compare"])
    yield from hand.run_tool()
    yield from hand.choose(bar.box, "Base")
    yield from run("base")
    yield from hand.shoot("compared")
    hand.facts["warnings"] += [str(one) for one in hand.dock.session.outcome.log.of("warning")]
    hand.facts["note"] = str(hand.dock.session.records.write_note("compare_scenarios"))


start(steps(), hand.facts)
