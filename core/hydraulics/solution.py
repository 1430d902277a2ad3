"""A network with what has been worked out for it."""

from dataclasses import dataclass, field, replace

import geopandas as gpd

from ..i18n import _
from ..network.model import Network
from ..problems import Problem, refusal
from .recording import Simulation
from .results import Limits


@dataclass(frozen=True, eq=False)
class Solution:
    """A network with its demands, and its pressures and flows if it was analysed."""

    network: Network
    problems: tuple[Problem, ...] = ()
    """The notes, repairs and warnings of the run."""
    service_areas: gpd.GeoDataFrame | None = None
    unallocated_ls: float = 0.0
    """The demand that no node could take."""
    limits: Limits | None = None
    _simulation: Simulation | None = field(default=None, repr=False)
    _link_theme: str = field(default="velocity", repr=False)


def by_diameter(solution: Solution) -> Solution:
    """The same, to be drawn by its diameters."""
    return replace(solution, _link_theme="diameter")


def link_theme_of(solution: Solution) -> str:
    """What its links are drawn by, once they have results."""
    return solution._link_theme


def simulation_of(solution: Solution) -> Simulation | None:
    """The engine's values at every time, if the network was analysed."""
    return solution._simulation


def solved(solution: Solution) -> Simulation:
    """The same, where there must be some."""
    if solution._simulation is None:
        raise refusal("unsolved", _("The network has not been analysed."), _("Analyse it first."))
    return solution._simulation
