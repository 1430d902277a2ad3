"""The units that values may come in, and their size in Seguia's own."""

from functools import cache

from ...units import FOOT_M, GALLON_L, METRES_PER_BAR
from .values import fold, words

_METRE = (1.0, "metre metres meter meters metro metros")
_FOOT = (FOOT_M, "feet foot pied pieds pies pes")
_YEAR_KS = 365 * 86.4
"""A year of 365 days, in thousands of seconds."""
_CCF_M3 = 100 * FOOT_M**3
"""A hundred cubic feet, by which American utilities bill."""

# quantity → unit → (size in the first unit, other spellings). Sizes follow from the definitions.
_UNITS: dict[str, dict[str, tuple[float, str]]] = {
    "length": {"m": (1.0, _METRE[1] + " ml"), "km": (1000.0, ""), "ft": _FOOT},
    "level": {
        "m": (1.0, _METRE[1] + " mce mca msnm mngf ngf mnga nga masl maod"),
        "ft": _FOOT,
        "cm": (0.01, ""),
        "mm": (0.001, ""),
    },
    "bore": {
        "mm": (1.0, "millimetres millimeters"),
        "cm": (10.0, ""),
        "m": (1000.0, _METRE[1]),
        "in": (25.4, "inch inches po pouce pouces pulg pulgadas pol polegadas"),
    },
    "flow": {
        "L/s": (1.0, "lps lsec"),
        "L/min": (1 / 60, "lpm"),
        "L/h": (1 / 3600, ""),
        "L/d": (1 / 86400, "lj ljour lday ldia"),
        "m3/s": (1000.0, "cms"),
        "m3/h": (1 / 3.6, "cmh"),
        "m3/d": (1 / 86.4, "cmd m3j m3jour m3day m3dia kld klday"),
        "gpm": (GALLON_L / 60, "galmin"),
        "cfs": (1000 * FOOT_M**3, "ft3s"),
        "mgd": (1e6 * GALLON_L / 86400, ""),
        "ML/d": (1 / 0.0864, "mlday mlj"),
        "gpd": (GALLON_L / 86400, "gald galday"),
        "m3/month": (12 / _YEAR_KS, "m3mois m3mes m3mo klmonth"),
        "m3/quarter": (4 / _YEAR_KS, "m3trimestre m3trim"),
        "m3/yr": (1 / _YEAR_KS, "m3y m3year m3a m3an m3annee m3ano klyr klyear"),
        "gal/month": (12 * GALLON_L / 1000 / _YEAR_KS, ""),
        "gal/yr": (GALLON_L / 1000 / _YEAR_KS, "galyear"),
        "kgal/month": (12 * GALLON_L / _YEAR_KS, ""),
        "kgal/yr": (GALLON_L / _YEAR_KS, "kgalyear"),
        "ccf/month": (12 * _CCF_M3 / _YEAR_KS, "hcfmonth"),
        "ccf/yr": (_CCF_M3 / _YEAR_KS, "ccfyear hcfyr hcfyear"),
    },
    "roughness": {"mm": (1.0, ""), "m": (1000.0, ""), "mft": (FOOT_M, "millifeet")},
    "density": {
        "/ha": (1.0, "habha peopleha popha perha"),
        "/km2": (0.01, "habkm2 peoplekm2 popkm2 perkm2"),
    },
    "pressure": {
        "m": (1.0, "mce mca mh2o"),
        "bar": (METRES_PER_BAR, "bars"),
        "kPa": (METRES_PER_BAR / 100, ""),
        "psi": (0.70307, ""),
        "ft": _FOOT,
        "MPa": (METRES_PER_BAR * 10, ""),
        "kg/cm2": (10.0, "kgfcm2"),
    },
    "velocity": {"m/s": (1.0, ""), "ft/s": (FOOT_M, "fps")},
    "power": {"kW": (1.0, ""), "W": (0.001, ""), "hp": (0.7457, "")},
    "volume": {
        "m3": (1.0, ""),
        "ft3": (FOOT_M**3, ""),
        "L": (0.001, "litres liters"),
        "gal": (GALLON_L / 1000, "gallons"),
    },
    "class": {"bar": (1.0, "bars"), "MPa": (10.0, ""), "kPa": (0.01, ""), "psi": (0.0689476, "")},
}
_PERIODS = {
    "d": "day daily jour journalier journaliere dia diario",
    "month": "month monthly mois mensuel mensuelle mes mensual mensal",
    "quarter": "quarter quarterly trimestre trimestriel trimestrielle",
    "yr": "year yr yearly annual an annee annuel annuelle ano anual",
}
_VOLUMES = {
    "m3": "m3",
    "kl": "m3",
    "gal": "gal",
    "gallons": "gal",
    "kgal": "kgal",
    "ccf": "ccf",
    "hcf": "ccf",
}
_UNITS["setting"] = _UNITS["pressure"] | _UNITS["flow"]


def names(quantity: str) -> list[str]:
    """The units of a quantity, Seguia's own first."""
    return list(_UNITS.get(quantity, ()))


def size(quantity: str, unit: str) -> float:
    """What to multiply by to get Seguia's unit."""
    return _UNITS[quantity][unit][0]


@cache
def spellings(quantity: str) -> dict[str, str]:
    """The unit for each folded spelling."""
    return {
        fold(spelling): unit
        for unit, (_size, others) in _UNITS.get(quantity, {}).items()
        for spelling in (unit, *others.split())
    }


def is_unit(text: str) -> bool:
    """Whether a text is nothing but a unit."""
    return any(fold(text) in spellings(quantity) for quantity in _UNITS)


def are_alike(one: str, other: str) -> bool:
    """Whether two texts spell the same unit."""
    known = (spellings(quantity) for quantity in _UNITS)
    return any(fold(one) in unit and unit[fold(one)] == unit.get(fold(other)) for unit in known)


def volume_in(column: str) -> str | None:
    """The unit of volume that a column's name holds, as a word of its own."""
    return next(filter(None, map(_VOLUMES.get, words(column))), None)


def in_name(column: str, quantity: str) -> str | None:
    """The unit that a column's name ends with, in words of its own; or, for a flow, the volume and
    the period that it holds anywhere, as in conso_annuelle_m3."""
    parts, known = words(column), spellings(quantity)
    ends = ("".join(parts[at:]) for at in range(len(parts)))
    if unit := next((known[end] for end in ends if end in known and len(end) > 1), None):
        return unit
    if quantity != "flow" or (volume := volume_in(column)) is None:
        return None
    periods = (unit for unit, names in _PERIODS.items() if set(names.split()) & set(parts))
    is_a_year = any(part.isdecimal() and len(part) == 4 for part in parts)
    period = next(periods, "yr" if is_a_year else None)
    return known.get(fold(f"{volume}/{period}")) if period else None
