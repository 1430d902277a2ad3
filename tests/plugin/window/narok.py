"""From a utility's file, as it is, to a pressure map."""

from pathlib import Path

from hand import Hand
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QDialogButtonBox
from window_steps import WORK, start

hand = Hand()


def take_all_layers():
    buttons = hand.dialog().findChild(QDialogButtonBox)
    hand.click(buttons.button(QDialogButtonBox.StandardButton.Ok))


def steps():
    hand.tidy_window()
    folder = Path((WORK / "folder.txt").read_text())
    hand.iface.addRasterLayer(str(folder / "narok_dem.tif"), "narok_dem")
    QTimer.singleShot(1500, take_all_layers)
    hand.iface.addVectorLayer(str(folder / "narok.gpkg"), "narok", "ogr")
    hand.facts["clicks"] += 2  # each file is dragged in
    yield hand.calm()
    yield hand.open_panel()
    yield from hand.shoot("layers")
    yield from hand.step("demand")
    yield hand.type(hand.dock.widget_of("total_ls"), "40")
    yield hand.press("run")
    yield from hand.shoot("questions")
    yield hand.press("assume")
    yield from hand.shoot("map")
    hand.facts["summary"] = hand.dock.summary.text()
    hand.facts["pressures"] = hand.values("nodes", "press_m")


start(steps(), hand.facts)
