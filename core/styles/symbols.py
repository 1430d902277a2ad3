"""The symbols that EPANET's users know, as outlines in a square from -1 to 1, with y upwards."""

import base64
import math

_CASING = [
    (0.68 * math.cos(angle) - 0.15, 0.68 * math.sin(angle))
    for angle in (math.radians(degrees) for degrees in range(90, 376, 15))
]
OUTLINES: dict[str, list[tuple[float, float]]] = {
    "reservoir": [
        *((-1, 0.65), (-0.8, 0.65), (-0.8, 0.25), (0.8, 0.25), (0.8, 0.65), (1, 0.65)),
        *((1, -0.6), (-1, -0.6)),
    ],
    "tank": [
        *((-0.9, 0.9), (0.9, 0.9), (0.9, -0.1), (0.28, -0.1), (0.28, -0.9), (-0.28, -0.9)),
        *((-0.28, -0.1), (-0.9, -0.1)),
    ],
    "pump": [*_CASING, (1, 0.18), (1, 0.68)],
    "valve": [(-0.9, 0.6), (0, 0.06), (0.9, 0.6), (0.9, -0.6), (0, -0.06), (-0.9, -0.6)],
}
"""A pump's outlet points the way that it pumps."""


def svg_source(name: str) -> str:
    """A symbol as QGIS embeds it in a style. It takes its colour from there."""
    points = " ".join(f"{50 + 46 * x:.1f},{50 - 46 * y:.1f}" for x, y in OUTLINES[name])
    drawing = (
        '<svg xmlns="http://www.w3.org/2000/svg" width="100" height="100" viewBox="0 0 100 100">'
        f'<polygon points="{points}" fill="param(fill) #000" stroke="#fff" stroke-width="4"/></svg>'
    )
    return "base64:" + base64.b64encode(drawing.encode()).decode()
