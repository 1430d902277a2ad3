"""The tool set_elevations."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..core.i18n import N_, _
from ..core.units import FOOT_M
from .kit.declaration import Parameter, Results, Tool, number
from .shared.network import (
    NETWORK,
    RASTER,
)
from .shared.outputs import network_outputs

if TYPE_CHECKING:
    from .kit.run import Run


_ONLY_MISSING: Parameter[bool] = Parameter(
    "ONLY_MISSING", "flag", "only_missing", N_("Only where there is no elevation yet")
)
_UNIT: Parameter[float] = Parameter(
    "UNIT",
    "choice",
    "unit_m",
    N_("Unit of the raster or of Z values"),
    choices=((1.0, N_("Metres")), (FOOT_M, N_("Feet"))),
    words=("metres", "feet"),
)
_FILL_GAPS: Parameter[bool] = Parameter(
    "FILL_GAPS", "flag", "fill_gaps", N_("Estimate along the pipes where nothing is found")
)
_BAND = number("BAND", "band", N_("Raster band"), 1, advanced=True)
_REACH = number(
    "REACH",
    "reach_m",
    N_("Reach of the outermost survey points (m)"),
    20.0,
    sign="not negative",
    advanced=True,
)


def _steps(run: Run) -> Results:
    from ..core.hydraulics.solution import Solution
    from ..core.io.assemble.side_layers import contour_levels, survey_levels
    from ..core.io.formats.raster import raster_levels
    from ..core.network.build.elevations import from_z, with_elevations
    from ..core.problems import refusal
    from ..core.progress import part
    from ..core.styles.layers import problem_layer

    run.fills_ground = False
    network, raster = run.network_with_settings(), run.value(RASTER)
    survey, contours = run.source("survey"), run.source("contours")
    run.log.raise_errors()
    if run.value(_BAND) % 1:
        raise refusal("option", _("Give a whole number."), layer=_(_BAND.label))
    if sum(given is not None for given in (raster, survey, contours)) > 1:
        text = _("More than one of a raster, survey points and contour lines is given.")
        raise refusal("option", text, _("Keep one."))
    if contours is not None:
        found = contour_levels(network, contours, run.value(_REACH), run.options, run.log)
    elif survey is not None:
        found = survey_levels(network, survey, run.value(_REACH), run.options, run.log)
    elif raster:
        step = part(run.progress, 0.3, 0.8)
        found = raster_levels(
            network.nodes.geometry, raster, int(run.value(_BAND)), step, run.log
        ) * run.value(_UNIT)
    else:
        found = from_z(network) * run.value(_UNIT)
    network = with_elevations(
        network,
        found,
        run.log,
        only_missing=run.value(_ONLY_MISSING),
        fill_gaps=run.value(_FILL_GAPS),
    )
    missing = [problem for problem in run.log if problem.code == "no-elevation"]
    listed = {"problems": problem_layer("problems", missing, network)}
    return run.deliver(Solution(network), [], listed) | {"MISSING": len(missing)}


TOOL = Tool(
    id="set_elevations",
    title=N_("Set elevations"),
    group="network",
    help=N_(
        "Gives the junctions their ground elevation (m), from a raster, survey points or contour "
        "lines; with none of these, from the Z values of the nodes or of the pipe ends.\n"
        "A raster may be in any CRS, and is interpolated between cell centres. Survey points "
        "and contour lines are interpolated on triangles; outside them, "
        "a node takes the level of the nearest "
        "point within reach.\n"
        "Nodes for which nothing is found are listed, and are never set to 0. Reservoirs and "
        "tanks are left as they are."
    ),
    declared=(
        *NETWORK,
        Parameter("POINTS", "layer", "survey", N_("Survey points"), of="point table"),
        Parameter("CONTOURS", "layer", "contours", N_("Contour lines"), of="line"),
        _ONLY_MISSING,
        _UNIT,
        _FILL_GAPS,
        _BAND,
        _REACH,
        *network_outputs(stored=False),
        Parameter(
            "OUTPUT_MISSING", "sink", "problems", N_("Nodes for which nothing is found"), of="point"
        ),
    ),
    numbers=(("MISSING", N_("Nodes for which nothing is found")),),
    steps=_steps,
)
