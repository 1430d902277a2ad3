"""Patterns and curves that a layer holds in the cell itself, as Gusnet's do."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ...columns import fresh_ids, numbers, texts
from ...network import schema
from ...network.model import Network
from ..recognise import units
from ..recognise.unit_guide import UnitGuide

_NUMBER = r"[-+]?\d*\.?\d+(?:[eE][-+]?\d+)?"
_PATTERN = re.compile(rf"{_NUMBER}(?:\s+{_NUMBER})+")
_CURVE = re.compile(rf"\[?\s*(?:[(\[]\s*{_NUMBER}\s*,\s*{_NUMBER}\s*[)\]][\s,]*)+\]?")

# field → the quantities of x and y, for a curve
_FIELDS = {
    "pattern": None,
    "curve": ("flow", "level"),
    "eff_curve": ("flow", ""),
    "vol_curve": ("level", "volume"),
}


def gather_inline(network: Network, guide: UnitGuide) -> Network:
    """Move "1 1.2 0.8" and "(10, 50), (20, 40)" from cells to the small tables."""
    tables, frames = dict(network.tables), {"nodes": network.nodes, "links": network.links}
    for layer in ("nodes", "links"):
        for field, axes in _FIELDS.items():
            if field not in frames[layer] or field not in schema.LAYERS[layer]:
                continue
            name, form = ("curves", _CURVE) if axes else ("patterns", _PATTERN)
            cells = texts(frames[layer], field).copy()
            for text in filter(form.fullmatch, pd.unique(cells)):
                values = np.array(re.findall(_NUMBER, text), dtype=float)
                if axes is None:
                    rows = {"step": np.arange(1.0, len(values) + 1), "factor": values}
                else:
                    x, y = (_size(guide, quantity) for quantity in axes)
                    rows = {"x": values[::2] * x, "y": values[1::2] * y}
                known = tables[name]["id"] if name in tables else []
                key = fresh_ids([f"{field}_{frames[layer]['id'][cells == text].iloc[0]}"], known)[0]
                added = pd.DataFrame({"id": key, **rows})
                tables[name] = pd.concat([tables.get(name), added], ignore_index=True)
                cells[cells == text] = key
                frames[layer] = frames[layer].assign(**{field: cells})
    return _with_duty_curves(replace(network, **frames, tables=tables))


def _with_duty_curves(network: Network) -> Network:
    """Give each pump that has a rated flow and head the curve of that one point."""
    links, curves = network.links, network.table("curves")
    rated = (numbers(links, "_duty_ls") > 0) & (numbers(links, "_duty_m") > 0)
    if not rated.any():
        return network
    names = texts(links, "curve")
    names[rated] = fresh_ids([f"curve_{name}" for name in links["id"][rated]], curves["id"])
    points = {"x": numbers(links, "_duty_ls")[rated], "y": numbers(links, "_duty_m")[rated]}
    added = pd.DataFrame({"id": names[rated], "kind": "pump", **points})
    tables = {
        **network.tables,
        "curves": pd.concat([network.tables.get("curves"), added], ignore_index=True),
    }
    return replace(network, links=links.assign(curve=names), tables=tables)


def _size(guide: UnitGuide, quantity: str) -> float:
    """NaN, which the checks then report, where the unit is in doubt."""
    if not quantity:
        return 1.0
    unit = guide.usual(quantity)
    return units.size(quantity, unit) if unit else np.nan
