"""Seguia: drinking-water networks, as a QGIS plugin and a Python package.

The API is imported on first use, so that QGIS starts without the scientific libraries.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import tools as tools
    from .core.analysis import allocate_demands, analyse_network, check_network
    from .core.demand.sources import Demand
    from .core.hydraulics.results import Limits
    from .core.io.assemble.reader import read_network
    from .core.io.table import ReadOptions
    from .core.network.model import Network
    from .core.network.options import Options
    from .core.problems import DataError, Log, Problem
    from .core.progress import Cancelled
    from .core.result import Result, write_network

__version__ = "0.1.0"

_API = {
    "Cancelled": "core.progress",
    "DataError": "core.problems",
    "Demand": "core.demand.sources",
    "Limits": "core.hydraulics.results",
    "Log": "core.problems",
    "Network": "core.network.model",
    "Options": "core.network.options",
    "Problem": "core.problems",
    "ReadOptions": "core.io.table",
    "Result": "core.result",
    "allocate_demands": "core.analysis",
    "analyse_network": "core.analysis",
    "check_network": "core.analysis",
    "read_network": "core.io.assemble.reader",
    "write_network": "core.result",
}
__all__ = [
    "Cancelled",
    "DataError",
    "Demand",
    "Limits",
    "Log",
    "Network",
    "Options",
    "Problem",
    "ReadOptions",
    "Result",
    "allocate_demands",
    "analyse_network",
    "check_network",
    "read_network",
    "write_network",
]
"""Spelled out, as editors and type checkers do not run the code."""


if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> object:
        if name == "tools":
            return importlib.import_module(".tools", __name__)
        if name not in _API:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f".{_API[name]}", __name__), name)


def classFactory(iface: Any) -> Any:  # noqa: N802 (the name that QGIS calls)
    """The plugin, for QGIS."""
    from .core.dependencies import python_advice  # noqa: PLC0415

    if python_advice():
        from .plugin.too_old import TooOld  # noqa: PLC0415

        return TooOld(iface)
    from .plugin.main import Plugin  # noqa: PLC0415

    return Plugin(iface)
