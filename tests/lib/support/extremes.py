"""Runs a network with extreme options. It is a program, as a fault of the engine ends the process.

Usage: extremes.py FIRST_SEED COUNT. It prints each case before it is run, then how that ended.
"""

import faulthandler
import sys
import tempfile
from dataclasses import fields
from pathlib import Path

import numpy as np

import seguia
from seguia.core.hydraulics.instant import at_hour
from seguia.core.network import options as known

NETWORK = """[JUNCTIONS]
J1 10 0
J2 20 10 day
J3 20 2
[RESERVOIRS]
R 12
[TANKS]
T 50 2 0 5 10 0
[PIPES]
P1 J1 J2 1000 150 130
P2 J2 T 1000 150 130
P3 J2 J3 100 80 130
[PUMPS]
PU R J1 HEAD C
[EMITTERS]
J3 0.1
[QUALITY]
R 1
[CURVES]
C 20 55
[PATTERNS]
day 0.5 1.5
[CONTROLS]
LINK PU OPEN IF NODE T BELOW 1
[RULES]
RULE 1
IF TANK T LEVEL ABOVE 4.5
THEN PUMP PU STATUS IS CLOSED
[TIMES]
DURATION 2
[OPTIONS]
UNITS LPS
"""
SECOND = 1 / 3600
REALS = (0.0, 1e-300, 1e-9, 0.6 * SECOND, 9 * SECOND, 0.05, 1.0, 1000.0, 5e5, -1e-9, -1.0, -5e5)
WHOLES = (-500_000, -1, 0, 0.5, 1, 2, 500_000)
WORDS = {
    "headloss": known.FORMULAS,
    "quality": known.QUALITIES,
    "inp_units": known.INP_UNITS,
    "pattern": ("", "day", "daily"),
    "price_pattern": ("", "day"),
    "trace_node": ("R", "J3"),
}
PATIENCE_S, MOST_STEPS = 120, 300


def extremes_of(field):
    if field.type is str:
        return WORDS.get(field.name, ("", "x" * 2000, 'a;"\n[END]'))
    return {bool: (False, True), int: WHOLES, float: (*REALS, np.nan, np.inf)}[field.type]


def cases(first, count):
    """From seed 0, every extreme alone in each kind of run; then seeded mixtures."""
    table = {field.name: extremes_of(field) for field in fields(seguia.Options)}
    kinds = ({"quality": "age"}, {"quality": "chemical", "pressure_driven": True, "bulk_coef": -1})
    if not first:
        for name, values in table.items():
            yield from (kind | {name: value} for value in values for kind in kinds)
    for seed in range(first, first + count):
        random = np.random.default_rng(seed)
        case = {"trace_node": "R", **kinds[seed % 2]}
        times = [name for name in table if name.endswith("_h")]
        for name in (*random.choice(list(table), 8), *random.choice(times, 3)):
            value = table[name][random.integers(len(table[name]))]
            log = seguia.Log()
            known.check_options(seguia.Options(**case | {name: value}), log)
            if not log.of("error"):
                case[str(name)] = value
        yield case


def impatient():
    """Cancel after some steps: a long run is no fault, if it heeds that."""
    calls = iter(range(MOST_STEPS))

    def progress(_done):
        if next(calls, None) is None:
            raise seguia.Cancelled

    return progress


def outcome(network):
    try:
        result = seguia.analyse_network(network, progress=impatient())
        result.summary()
        at_hour(result.network, 1.5, seguia.Log(), impatient())
    except seguia.DataError:
        return "refused"
    except seguia.Cancelled:
        return "cancelled"
    return "solved"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.inp").write_text(NETWORK)
        town = seguia.read_network(Path(folder, "model.inp"))
    for case in cases(*map(int, sys.argv[1:])):
        print(str(case)[:600], flush=True)
        faulthandler.dump_traceback_later(PATIENCE_S, exit=True)
        print(outcome(town.with_options(**case)), flush=True)
