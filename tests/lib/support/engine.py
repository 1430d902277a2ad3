"""EPANET run on INP text itself, with its own report, and random networks to try it on."""

import logging
import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

import seguia

from . import ROOT

INPUTS = ROOT / "tests" / "inputs" / "engine"
_PRINTED = {
    "pump-curve": r"Pump (\S+) open but exceeds maximum flow",
    "pump-lift": r"Pump (\S+) closed because cannot deliver head",
    "valve-flow": r"FCV (\S+) open but cannot deliver flow",
    "valve-pressure": r"P[RS]V (\S+) open but cannot deliver pressure",
    "cut-off": r"Node (\S+) disconnected",
    "negative-pressure": r"()Negative pressures",
    "unstable": r"()Maximum trials exceeded",
    "no-convergence": r"()System unbalanced",
}


@dataclass
class Direct:
    """By hour and id, in the file's units, at every hydraulic step."""

    heads: pd.DataFrame
    flows: pd.DataFrame
    warnings: dict
    """The hours of each that the report prints, by Seguia's code and the feature."""

    def codes(self):
        return {code for code, _feature in self.warnings}


def directly(text, folder):
    from wntr.epanet.toolkit import ENepanet

    logging.getLogger("wntr").setLevel(logging.ERROR)  # the report has the warnings
    (folder / "direct.inp").write_text(text)
    engine, heads, flows = ENepanet(), {}, {}
    engine.ENopen(*(str(folder / f"direct.{suffix}") for suffix in ("inp", "rpt", "out")))
    nodes = {engine.ENgetnodeid(at): at for at in range(1, engine.ENgetcount(0) + 1)}
    names = re.findall(r"(?ims)^\[(?:PIPES|PUMPS|VALVES)\](.*?)(?=^\[)", text)
    names = re.findall(r"(?m)^\s*([^\s;]+)", "\n".join(names))
    links = {name: engine.ENgetlinkindex(name) for name in names}
    try:
        engine.ENopenH()
        engine.ENinitH(0)
        while True:
            hour = engine.ENrunH() / 3600
            heads[hour] = {name: engine.ENgetnodevalue(at, 10) for name, at in nodes.items()}
            flows[hour] = {name: engine.ENgetlinkvalue(at, 8) for name, at in links.items()}
            if not engine.ENnextH():
                break
    finally:
        engine.ENclose()
    report, warnings = (folder / "direct.rpt").read_text(), defaultdict(list)
    for code, words in _PRINTED.items():
        for name, *clock in re.findall(rf"WARNING: {words} at (\d+):(\d+):(\d+)", report):
            warnings[code, name].append(np.dot([*map(int, clock)], [1, 1 / 60, 1 / 3600]))
    return Direct(pd.DataFrame(heads).T, pd.DataFrame(flows).T, dict(warnings))


def read(text, folder, log=None):
    (folder / "model.inp").write_text(text)
    return seguia.read_network(folder / "model.inp", log=log)


def sample(name):
    return (INPUTS / f"{name}.inp").read_text()


def random_network(seed, hours):
    """A loop fed by a pump, a tank and a valve, with parts behind closed pipes, and controls and
    rules that watch and work anything, there too. Demands behind closed pipes are too small to
    matter where EPANET forces them through."""
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    def between(low, high):
        return round(float(random.uniform(low, high)), 2)

    def pipe(name, start, end, status="OPEN"):
        return f"{name} {start} {end} {between(200, 900)} {pick(100, 150, 200)} 130 0 {status}"

    count = random.integers(3, 7)
    town = [f"J{at}" for at in range(count)]
    junctions = [f"{name} {between(0, 20)} {between(0, 5)} day" for name in town]
    junctions += ["A 5 0", "B 5 0", f"D1 {between(0, 20)} 0", f"D2 10 {pick(0, 0, 0.0005)}"]
    pipes = [pipe(f"P{at}", town[at - 1], town[at]) for at in range(count)]
    pipes += [
        pipe("PT", pick(*town), "T"),
        pipe("PA", "R2", "A"),
        pipe("PB", "B", pick(*town), pick("OPEN", "OPEN", "CV")),
        pipe("C1", pick(*town), "D1", "CLOSED"),
        pipe("PD", "D1", "D2", pick("OPEN", "OPEN", "CLOSED")),
        pipe("C2", pick("D1", *town), "T2", "CLOSED"),
    ]
    valve = pick("PRV", "PSV", "FCV", "TCV")
    setting = {"PRV": (30, 55), "PSV": (40, 65), "FCV": (2, 40), "TCV": (5, 500)}[valve]

    def action():
        return pick(
            ("PU", pick("OPEN", "CLOSED", between(0.6, 1.2))),
            ("PU", pick("OPEN", "CLOSED")),
            ("V", pick("OPEN", "CLOSED", between(*setting))),
            ("P0", pick("OPEN", "CLOSED")),
        )

    def control():
        way = pick("ABOVE", "BELOW")
        trigger = pick(
            f"IF NODE {pick('T', 'T2')} {way} {between(0.5, 4.5)}",
            f"IF NODE {pick('T', 'T2')} {way} {between(0.5, 4.5)}",
            f"IF NODE {pick('D1', 'D2', *town)} {way} {between(20, 55)}",
            f"AT TIME {between(0, 9)}",
            f"AT CLOCKTIME {random.integers(1, 12)} AM",
        )
        return "LINK {} {} {}".format(*action(), trigger)

    def premise():
        way = pick("ABOVE", "BELOW")
        return pick(
            f"TANK {pick('T', 'T2')} LEVEL {way} {between(0.5, 4.5)}",
            f"TANK T2 HEAD {way} {between(55, 65)}",
            f"JUNCTION {pick('D1', 'D2', *town)} PRESSURE {way} {between(20, 55)}",
            f"PIPE {pick('PD', 'C1', 'P0')} STATUS IS {pick('OPEN', 'CLOSED')}",
            f"PIPE {pick('PD', 'PT')} FLOW {way} {between(1, 10)}",
            f"SYSTEM DEMAND {way} {between(3, 20)}",
            f"SYSTEM TIME >= {between(0, 9)}",
        )

    def rule(number):
        def done():
            link, value = action()
            return f"LINK {link} {'STATUS' if isinstance(value, str) else 'SETTING'} IS {value}"

        more = pick("", f"\nAND {premise()}", f"\nOR {premise()}")
        otherwise = pick("", f"\nELSE {done()}")
        return f"RULE {number}\nIF {premise()}{more}\nTHEN {done()}{otherwise}"

    sections = {
        "JUNCTIONS": junctions,
        "RESERVOIRS": ["R 10", f"R2 {between(52, 75)}"],
        "TANKS": [f"T 50 {between(1, 4)} 0 5 {between(8, 20)} 0", f"T2 58 {between(1, 4)} 0 5 9 0"],
        "PIPES": pipes,
        "PUMPS": [f"PU R {pick(*town)} HEAD C {pick('', '', '', 'PATTERN speeds')}"],
        "VALVES": [f"V A B 150 {valve} {between(*setting)} 0"],
        "STATUS": [pick("", "", "PU CLOSED", "PU 0", "PU 0.9", "V OPEN", "V CLOSED")],
        "CURVES": pick([f"C {between(8, 25)} {between(30, 55)}"], ["C 5 60", "C 12 50"]),
        "PATTERNS": [
            "day " + " ".join(str(between(0.3, 2)) for _hour in range(6)),
            "speeds 1 0.9 0 1.1",
        ],
        "CONTROLS": [control() for _one in range(random.integers(1, 5))],
        "RULES": [rule(number) for number in range(random.integers(0, 4))],
        "TIMES": [f"DURATION {hours}"],
        "OPTIONS": ["UNITS LPS", "ACCURACY 0.00001"],
    }
    return "".join(f"[{name}]\n" + "\n".join(lines) + "\n" for name, lines in sections.items())
