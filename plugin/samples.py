"""Opens a sample in the project."""

import shutil
from itertools import count
from pathlib import Path

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtGui import QColor

from ..core.i18n import _
from ..core.samples import FOLDER, sample
from ..layers.home import project_folder
from .session import Session
from .settings import PARAMETERS


def open_sample(name: str, project: QgsProject, session: Session) -> None:
    """Add a copy of a sample, which the user may edit, choose its layers and run it."""
    home = Path(QgsApplication.qgisSettingsDirPath(), "seguia", "samples")
    folder = next(path for n in count(1) if not (path := home / f"{name}_{n}").exists())
    shutil.copytree(FOLDER / name, folder, copy_function=shutil.copyfile)
    town = sample(name)
    group = project.layerTreeRoot().addGroup(town.title)
    settings: dict[str, object] = {"raster": ""}
    for role in ("nodes", "reservoirs", "pipes", "zones"):
        if role in town.layers:
            title = (
                _("Population zones (illustrative)")
                if role == "zones"
                else _(PARAMETERS[role].label)
            )
            layer = QgsVectorLayer(str(folder / town.layers[role].name), title)
            layer.renderer().symbol().setColor(QColor("#b8bfc6"))
            if role in ("nodes", "reservoirs"):
                layer.renderer().symbol().setSize(0.8)
            metadata = layer.metadata()
            metadata.setRights([town.credit])
            layer.setMetadata(metadata)
            project.addMapLayer(layer, False)
            group.addLayer(layer).setItemVisibilityChecked(role != "zones")
            settings[role] = layer.id()
    if (prices := folder / "prices.csv").exists():
        table = project.addMapLayer(QgsVectorLayer(str(prices), _("Prices (illustrative)")), False)
        group.addLayer(table)
        settings["prices"] = table.id()
    if not project.crs().isValid():
        project.setCrs(layer.crs())
    if not project.title():
        project.setTitle(town.title)
    study = None if project_folder(project) else folder / f"{_('study')}.gpkg"
    session.start_afresh(settings | town.limits | {"total_ls": town.total_ls}, study)
    session.run()
