"""Reads what QGIS gives for a parameter."""

from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsReferencedPointXY,
)

from ..core.i18n import _
from ..layers.compat import from_qt
from ..layers.sources import RasterSource, file_of, source_of
from ..tools.kit.checks import Unread, UnreadableError, read_number
from ..tools.kit.declaration import Parameter
from .definitions import NOT_SET


def is_empty(given: Any) -> bool:
    """Whether a parameter was left blank."""
    given = from_qt(given)
    return given is None or (isinstance(given, str) and not given)


def plain_values(parameters: dict[str, Any]) -> dict[str, Any]:
    """Those that are texts, numbers or lists of them, which can be stored and given again."""
    found: dict[str, Any] = {}
    for name, value in parameters.items():
        if isinstance(value, list):
            found[name] = ["" if is_empty(cell) else str(from_qt(cell)) for cell in value]
        elif isinstance(value, str | float | int):
            found[name] = value
    return found


def _typed(text: str) -> float | Unread:
    try:
        return read_number(text)
    except UnreadableError as error:
        return Unread(text, UnreadableError(*error.args))


def value_of(
    algorithm: QgsProcessingAlgorithm,
    parameter: Parameter[Any],
    parameters: dict[str, Any],
    context: QgsProcessingContext,
) -> Any:
    """What was given for a parameter; None if nothing was."""
    asked, kind = (parameters, parameter.name, context), parameter.kind
    given = parameters.get(parameter.name)
    if is_empty(given) and not (kind == "crs" and parameter.default):
        return None
    if kind == "choice":
        return parameter.choices[algorithm.parameterAsEnum(*asked)][0]
    if kind == "number":
        # QGIS would take any text that it cannot read for the default, or for 0.
        value = _typed(given) if isinstance(given, str) else algorithm.parameterAsDouble(*asked)
        return None if parameter.stored and value == NOT_SET else value
    if kind == "flag":
        return algorithm.parameterAsBoolean(*asked)
    if kind == "layer":
        return _layer(algorithm, *asked)
    if kind == "raster":
        return _raster(algorithm, *asked)
    if kind == "crs":
        return _crs(algorithm, *asked)
    if kind == "point":
        return QgsReferencedPointXY(
            algorithm.parameterAsPoint(*asked), algorithm.parameterAsPointCrs(*asked)
        )
    if kind in ("matrix", "mapping"):
        cells = [from_qt(cell) for cell in algorithm.parameterAsMatrix(*asked)]
        return cells if not all(map(is_empty, cells)) else None
    if kind == "numbers" and isinstance(given, list | tuple):
        return " ".join(map(str, given)) or None
    if kind == "text" and isinstance(given, list | tuple):
        return ", ".join(map(str, given)) or None
    read: dict[str, Any] = {
        "files": algorithm.parameterAsFileList,
        "file": algorithm.parameterAsFile,
        "study": algorithm.parameterAsFileOutput,
    }
    return (read[kind](*asked) if kind in read else algorithm.parameterAsString(*asked)) or None


def _crs(
    algorithm: QgsProcessingAlgorithm,
    parameters: dict[str, Any],
    name: str,
    context: QgsProcessingContext,
) -> Any:
    crs, given = algorithm.parameterAsCrs(parameters, name, context), parameters.get(name)
    if not crs.isValid() and isinstance(given, str) and given not in ("", "ProjectCrs"):
        return Unread(given, UnreadableError(_("Give a CRS, such as EPSG:32631.")))
    return crs


def _raster(
    algorithm: QgsProcessingAlgorithm,
    parameters: dict[str, Any],
    name: str,
    context: QgsProcessingContext,
) -> RasterSource:
    layer = algorithm.parameterAsRasterLayer(parameters, name, context)
    if layer is None:
        raise QgsProcessingException(algorithm.invalidRasterError(parameters, name))
    return RasterSource(layer.dataProvider().clone(), layer.crs(), file_of(layer)[0])


def _layer(
    algorithm: QgsProcessingAlgorithm,
    parameters: dict[str, Any],
    name: str,
    context: QgsProcessingContext,
) -> Any:
    features, given = algorithm.parameterAsSource(parameters, name, context), parameters[name]
    if features is None:
        raise QgsProcessingException(algorithm.invalidSourceError(parameters, name))
    if not isinstance(given, QgsProcessingFeatureSourceDefinition):
        return source_of(algorithm.parameterAsVectorLayer(parameters, name, context), features)
    reference = given.source.valueAsString(context.expressionContext())[0]
    is_whole = not given.selectedFeaturesOnly and given.featureLimit < 0
    is_whole &= not getattr(given, "filterExpression", "")
    return source_of(
        QgsProcessingUtils.mapLayerFromString(reference, context), features, whole=is_whole
    )
