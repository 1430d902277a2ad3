"""Knows a network's demands and lengths again in a copy that carries no study.

A Shapefile or an INP file may hold demands that were shared out, or lengths that include the minor
losses. The study keeps a trace of each, so that neither is applied a second time.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..columns import Array, numbers
from .model import Network, is_kind
from .study import Study, Trace, Value

_TOLERANCE = 1e-6
"""Wider than the rounding of a Shapefile or an INP file, and narrower than any edit."""
_KEPT = 40
"""The latest traces that a study keeps. Seguia's choice: more runs than a day's work makes."""


def _trace(kind: str, values: Array, made_with: Mapping[str, Value]) -> Trace:
    with np.errstate(over="ignore"):  # the checks refuse a value so large
        return Trace(kind, float(values.sum()), float(np.square(values).sum()), dict(made_with))


def demand_trace(network: Network, made_with: Mapping[str, Value] | None = None) -> Trace:
    """The trace of the nodes' demands. Without `made_with`, they are the user's own."""
    holders = network.nodes, network.table("demands")
    demands = np.concatenate([numbers(rows, "demand_ls", 0) for rows in holders])
    return _trace("demand" if made_with else "own demand", demands, made_with or {})


def length_trace(network: Network, longer_pct: float = 0.0) -> Trace:
    """The trace of the pipes' lengths, once they are this much longer."""
    lengths = numbers(network.links, "length_m", 0)[is_kind(network.links, "pipe")]
    return _trace("length", lengths * (1 + longer_pct / 100), {})


def _is_alike(one: Trace, other: Trace) -> bool:
    pairs = (one.total, other.total), (one.squares, other.squares)
    return all(math.isclose(*pair, rel_tol=_TOLERANCE) for pair in pairs)


def known(study: Study, kind: str, trace: Trace) -> Trace | None:
    """The study's latest trace of a kind that is like this one."""
    return next((t for t in reversed(study.traces) if t.kind == kind and _is_alike(t, trace)), None)


def with_traces(study: Study, *traces: Trace) -> Study:
    """The study with some more traces, each in the place of one that it is like."""
    kept = list(study.traces)
    for trace in traces:
        kept = [t for t in kept if t.kind != trace.kind or not _is_alike(t, trace)] + [trace]
    return replace(study, traces=tuple(kept[-_KEPT:]))
