"""The tool compare_results."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..core.i18n import N_, _
from ..core.network.schema import LAYERS
from .kit.declaration import Parameter, Results, Tool
from .shared.network import (
    READING,
)
from .shared.outputs import DIFFERENCES, NOTE

if TYPE_CHECKING:
    from .kit.run import Run

_OF_NODES = tuple((name, LAYERS["nodes"][name].label) for name in ("press_m", "head_m"))
_OF_LINKS = tuple(
    (name, LAYERS["links"][name].label) for name in ("flow_ls", "veloc_ms", "hloss_m")
)
_NODE_FIELD: Parameter[str] = Parameter(
    "NODE_FIELD", "choice", "nodes_field", N_("Value of the nodes"), choices=_OF_NODES
)
_LINK_FIELD: Parameter[str] = Parameter(
    "LINK_FIELD", "choice", "links_field", N_("Value of the links"), choices=_OF_LINKS
)


def _steps(run: Run) -> Results:
    from ..core.operations.comparison import compare, gather_comparisons
    from ..core.problems import refusal
    from ..core.report.notes.fit import comparison_findings

    found = []
    for layer, field in (("nodes", _NODE_FIELD), ("links", _LINK_FIELD)):
        first, second = run.source(layer), run.source(f"other_{layer}")
        if first is not None and second is not None:
            found.append(compare(layer, run.value(field), (first, second), run.options, run.log))
        elif second is not None:
            found.clear()
            break
    if not found:
        raise refusal(
            "option",
            _("There is nothing to compare."),
            _("Give both node layers, or both link layers."),
        )
    return run.present(comparison_findings(gather_comparisons(found, run.log)))


TOOL = Tool(
    id="compare_results",
    title=N_("Compare results"),
    group="hydraulics",
    help=N_(
        "Matches the nodes, the links, or both, of two runs by id, and maps the second minus the "
        "first. The second may be a table from another program: the field mapping applies to it.\n"
        "Flows are compared in the first's direction where both name their end nodes, and else "
        "without their sign. Ids that do not match are listed."
    ),
    declared=(
        Parameter("NODES", "layer", "nodes", N_("First nodes"), of="point table"),
        Parameter("OTHER_NODES", "layer", "other_nodes", N_("Second nodes"), of="point table"),
        _NODE_FIELD,
        Parameter("PIPES", "layer", "links", N_("First links"), of="line table"),
        Parameter("OTHER_PIPES", "layer", "other_links", N_("Second links"), of="line table"),
        _LINK_FIELD,
        # The mapping is for another program's table, and so is not kept in the study.
        *(replace(parameter, stored=False) for parameter in READING),
        *DIFFERENCES,
        *NOTE,
    ),
    numbers=(
        ("NODE_MEAN", N_("Nodes: mean difference")),
        ("NODE_RMS", N_("Nodes: root mean square")),
        ("NODE_LARGEST", N_("Nodes: largest difference")),
        ("LINK_MEAN", N_("Links: mean difference")),
        ("LINK_RMS", N_("Links: root mean square")),
        ("LINK_LARGEST", N_("Links: largest difference")),
        ("UNMATCHED", N_("Ids that did not match")),
    ),
    steps=_steps,
)
