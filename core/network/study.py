"""What a user has told Seguia about a network, and the notes of the tools that were run."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from .scenarios import Scenarios


@dataclass(frozen=True)
class LayerLink:
    """One of the user's layers, which a study names and does not hold."""

    name: str = field(compare=False)
    source: str = ""
    """Its file, as "path" or "path|layername=name"; empty if it is not the whole of a file."""


Value = float | bool | str | LayerLink

CRITERIA: dict[str, type] = {
    "min_pressure_m": float,
    "max_pressure_m": float,
    "min_velocity_ms": float,
    "max_velocity_ms": float,
    "storeys": float,
    "pressure_field": str,
    "storeys_field": str,
    "transit_pressure_m": float,
    "fire_ls": float,
    "residual_m": float,
    "hose_m": float,
    "reserve_m3": float,
    "hydrants": LayerLink,
}
DEMAND: dict[str, type] = {
    "zones": LayerLink,
    "total_ls": float,
    "allowance_lpd": float,
    "allocation": str,
    "facilities": LayerLink,
    "keep_existing": bool,
    "customers": LayerLink,
    "customer_reach_m": float,
    "barriers": LayerLink,
}
OPTIONS: dict[str, type] = {
    "peak_factor": float,
    "singular_pct": float,
    "temperature_c": float,
    "pattern": str,
    "duration_h": float,
    "report_step_h": float,
    "pressure_driven": bool,
    "no_supply_m": float,
    "full_supply_m": float,
    "quality": str,
    "trace_node": str,
    "source_quality": float,
    "bulk_coef": float,
}
"""A stored network has these among its options. A study keeps them for layers that have none."""
PEAK: dict[str, type] = {"demand_kind": str, "given_factor": float}
"""What the demands are said to be, and the peak factor that was given for these very demands."""
SETTINGS = CRITERIA | DEMAND | PEAK | OPTIONS
DEMAND_LAYERS = tuple(name for name, kind in DEMAND.items() if kind is LayerLink)
APPLIED = DEMAND | {f"{role}_digest": str for role in DEMAND_LAYERS} | {"added": bool}
"""What demands were made with: the settings, what their layers held, and whether more was added."""
NO_SCENARIOS = "scenarios"
"""Among what a study has forgotten: its last scenario was deleted."""


@dataclass(frozen=True)
class Answer:
    """What the user said of one field of a layer, or of how the layer is read."""

    value: Value
    """For a field, its column; empty for none."""
    unit: str = ""
    is_own: bool = False
    """Whether it was said of a layer in Seguia's own fields."""


@dataclass(frozen=True)
class KeptNote:
    """A tool's last calculation note."""

    title: str
    made: str
    """Its date, in ISO form."""
    mark: Mapping[str, Any]
    """The inputs that made it."""
    body: str


@dataclass(frozen=True)
class Trace:
    """The sum and the sum of squares of a network's demands or lengths; see `traces`."""

    kind: str
    total: float
    squares: float
    made_with: Mapping[str, Value]


@dataclass(frozen=True)
class Study:
    """Only what was told is held, so that each tool's defaults go on applying to the rest."""

    settings: Mapping[str, Value] = field(default_factory=dict)
    answers: Mapping[tuple[str, str], Answer] = field(default_factory=dict)
    """By the layer's role and the name of a field or reading option."""
    notes: Mapping[str, KeptNote] = field(default_factory=dict)
    """By the tool's id, in the order in which the tools were first run."""
    applied: Mapping[str, Value] = field(default_factory=dict)
    """The demand settings that the nodes' own demands were made with."""
    traces: tuple[Trace, ...] = ()
    forgotten: frozenset[str] = frozenset()
    """The settings that it does without, even if the network's own file has them."""
    beside: Mapping[str, LayerLink] = field(default_factory=dict, compare=False)
    """By role, the other layers that were found in the network's file. It is not stored."""
    scenarios: Scenarios = field(default_factory=dict)
    scenario: str = field(default="", compare=False)
    """The scenario whose changes the network holds. It is not stored."""


def overlaid(study: Study, later: Study) -> Study:
    """One study with all that a later one says. The nodes, and so `applied`, are the first's."""
    settings = {k: v for k, v in study.settings.items() if k not in later.forgotten}
    if "min_pressure_m" in later.settings:
        settings.pop("storeys", None)  # it stands instead of a pressure, and would win
    has_own_scenarios = bool(later.scenarios) or NO_SCENARIOS in later.forgotten
    return replace(
        study,
        scenarios=later.scenarios if has_own_scenarios else study.scenarios,
        settings=settings | dict(later.settings),
        answers={**study.answers, **later.answers},
        notes={**study.notes, **later.notes},
        traces=(*(trace for trace in study.traces if trace not in later.traces), *later.traces),
        forgotten=(study.forgotten | later.forgotten) - set(later.settings),
    )
