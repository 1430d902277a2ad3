"""A tool's parameter as QGIS wants it."""

import threading
from functools import cache
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMatrix,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsProject,
)

from ..core.i18n import _
from ..layers.home import beside
from ..tools.kit.declaration import Parameter
from ..tools.kit.wording import default_of, range_of
from .guidance import Guidance

NOT_SET = -1e12
"""What a dialog starts with for a number that the study may hold. A spin box shows any value
under its range as "Not set", and hands that back as nothing; so its default does not hide the
study's value, and scripts still find the default where it always was."""

_TYPES = QgsProcessing.SourceType
_GEOMETRIES = {
    "point": _TYPES.TypeVectorPoint,
    "line": _TYPES.TypeVectorLine,
    "polygon": _TYPES.TypeVectorPolygon,
}
_FILTERS = {
    "gpkg": "GeoPackage (*.gpkg)",
    "inp": "EPANET (*.inp *.INP *.net *.NET)",
    "csv": "CSV (*.csv)",
    "html": "HTML (*.html)",
    "xlsx": "XLSX (*.xlsx);;CSV (*.csv)",
    "picture": "PDF (*.pdf);;SVG (*.svg);;PNG (*.png)",
}
_BUILT_LIKE = {"numbers": "text", "matrix": "mapping", "study": "output"}


def definition(
    parameter: Parameter[Any], *, optional: bool = False
) -> QgsProcessingParameterDefinition:
    """The definition of a parameter, with its help and its look."""
    made = _template(parameter, _(parameter.label)).clone()
    if optional:
        made.setFlags(made.flags() | QgsProcessingParameterDefinition.Flag.FlagOptional)
    return made


def guide(made: QgsProcessingParameterDefinition, guidance: Guidance) -> None:
    """Show a parameter as the panel wants it."""
    name, flags = made.name(), QgsProcessingParameterDefinition.Flag
    if name in guidance.hidden:
        made.setFlags((made.flags() | flags.FlagHidden | flags.FlagAdvanced) ^ flags.FlagAdvanced)
    elif name in guidance.tucked:
        made.setFlags(made.flags() | flags.FlagAdvanced)
    if hints := guidance.hints.get(name):
        made.setMetadata({"widget_wrapper": {"value_hints": list(hints)}})


def start_beside_project(made: QgsProcessingParameterDefinition) -> None:
    """Let a dialog propose a real file for a network, as a temporary one is lost on quitting."""
    if threading.current_thread() is threading.main_thread():
        made.setGuiDefaultValueOverride(str(beside(QgsProject.instance(), _("network"), ".gpkg")))


@cache  # most parameters are shared by many tools, and all are defined when QGIS starts
def _template(parameter: Parameter[Any], label: str) -> QgsProcessingParameterDefinition:
    is_number = parameter.kind == "number"
    starts_empty = is_number and parameter.stored and parameter.default is not None
    if starts_empty:
        label = _("{label}: the study's, else {value:g}").format(
            label=label, value=parameter.default
        )
    made = _bare(parameter, parameter.name, label)
    facts = [range_of(parameter)]
    if parameter.stored and parameter.kind != "choice":
        facts.append(default_of(parameter))
    said = "; ".join(filter(None, facts))
    made.setHelp(
        " ".join(filter(None, [parameter.help and _(parameter.help), said and f"[{said}]"]))
    )
    if is_number:
        made.setMetadata({"widget_wrapper": {"decimals": _decimals(parameter)}})
    if starts_empty:
        made.setGuiDefaultValueOverride(NOT_SET)
    if parameter.kind == "study":
        made.setMetadata({"widget_wrapper": {"dontconfirmoverwrite": True}})
    if parameter.advanced:
        made.setFlags(made.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return made


def _decimals(parameter: Parameter[Any]) -> int:
    if parameter.sign in ("count", "whole"):
        return 0
    return 4 if parameter.default is None or 0 < parameter.default < 1 else 2


def _bare(parameter: Parameter[Any], *title: str) -> QgsProcessingParameterDefinition:
    default, of, optional = parameter.default, parameter.of, not parameter.required
    geometries = [_GEOMETRIES.get(name, _TYPES.TypeVector) for name in of.split()]
    created = {"optional": optional, "createByDefault": bool(default)}
    labels = [_(label) for _value, label in parameter.choices]
    may_be_empty = optional and (default is None or parameter.stored)
    double = QgsProcessingParameterNumber.Type.Double
    return {
        "layer": lambda: QgsProcessingParameterFeatureSource(*title, geometries, optional=optional),
        "raster": lambda: QgsProcessingParameterRasterLayer(*title, optional=optional),
        "number": lambda: QgsProcessingParameterNumber(*title, double, default, may_be_empty),
        "choice": lambda: QgsProcessingParameterEnum(*title, labels, defaultValue=0),
        "flag": lambda: QgsProcessingParameterBoolean(*title, bool(default)),
        "text": lambda: QgsProcessingParameterString(*title, default, optional=optional),
        "point": lambda: QgsProcessingParameterPoint(*title, optional=True),
        "field": lambda: QgsProcessingParameterField(*title, None, of, optional=True),
        "files": lambda: QgsProcessingParameterMultipleLayers(
            *title, _TYPES.TypeFile, optional=True
        ),
        "crs": lambda: QgsProcessingParameterCrs(*title, default, optional=optional),
        "file": lambda: QgsProcessingParameterFile(
            *title, fileFilter=_FILTERS.get(of, ""), optional=optional
        ),
        "mapping": lambda: QgsProcessingParameterMatrix(*title, 1, False, labels, optional=True),
        "sink": lambda: QgsProcessingParameterFeatureSink(*title, geometries[0], **created),
        "output": lambda: QgsProcessingParameterFileDestination(*title, _FILTERS[of], **created),
    }[_BUILT_LIKE.get(parameter.kind, parameter.kind)]()
