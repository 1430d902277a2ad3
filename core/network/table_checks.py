"""What must hold of the small tables before they go to the engine."""

import math
import re

import numpy as np
import pandas as pd

from ..advice import with_flag
from ..columns import Array, numbers, positions, texts
from ..i18n import _
from ..problems import Log, listed
from . import schema
from .mentions import OPTION_REFERENCES, REFERENCES, frames, mentions
from .model import Network, is_kind
from .tanks import without_area

_REQUIRED = {
    "patterns": ("id", "factor"),
    "curves": ("id", "x", "y"),
    "demands": ("node", "demand_ls"),
    "controls": ("link", "setting", "trigger", "value"),
    "rules": ("rule", "clause", "object", "attribute", "value"),
    "labels": ("x", "y"),
}
ATTRIBUTES = {
    "node": ("demand", "head", "level", "pressure", "filltime", "draintime"),
    "link": ("flow", "status", "setting"),
    "system": ("demand", "time", "clocktime"),
}
RULE_SHAPE = re.compile(r"if( and| or)* then( and)*( else( and)*)?")
_NUMBER = re.compile(r"[+-]?(\d{1,15}\.?\d*|\.\d+)([eE](-\d+|\+?0?\d))?", re.ASCII)
_TIME = re.compile(r"\d{1,5}(:\d\d?){0,2}|\d{0,5}\.\d+(e-\d+)?", re.ASCII)


class _Reporter:
    def __init__(self, network: Network, log: Log) -> None:
        self._network, self._log = network, log

    def __call__(self, frame: str, where: Array, field: str, text: str, cure: str = "") -> None:
        """Report rows of a layer by id, or of a small table by row number."""
        if not where.any():
            return
        rows = frames(self._network)[frame]
        found = rows[field][where] if field in rows else [""] * where.sum()
        if frame in schema.TABLES:
            rows = pd.DataFrame({"id": np.arange(1, len(rows) + 1), "kind": frame})
        cure = cure or _("Correct it.")
        self._log.each("error", "table", rows[where], text, cure, field=field, value=found)


def check_tables(network: Network, log: Log) -> None:
    """Report the rows that are incomplete, name what does not exist, or make no sense."""
    report, before = _Reporter(network, log), len(log.of("error"))
    for name in network.tables:
        rows = network.table(name)
        for field, spec in schema.TABLES[name].items():
            is_real = spec.type == "real"
            empty = np.isnan(numbers(rows, field)) if is_real else texts(rows, field) == ""
            if field in _REQUIRED[name]:
                report(name, empty, field, _("It is empty."), _("Fill it in."))
            if is_real:
                report(
                    name, np.abs(numbers(rows, field)) > 1e12, field, _("{value} is out of range.")
                )
            if spec.choices:
                cure = _("Use one of: {choices}.").format(choices=", ".join(spec.choices))
                wrong = ~empty & ~np.isin(texts(rows, field), spec.choices)
                report(name, wrong, field, _("“{value}” is not understood."), cure)
    _check_mentions(network, report, log)
    if len(log.of("error")) == before:
        _check_curves(network, report)
        _check_controls(network, report)
        _check_rules(network, report)
        _warn_of_idle_controls(network, log)


def _check_mentions(network: Network, report: _Reporter, log: Log) -> None:
    ids = {name: np.asarray(frames(network).get(name, {}).get("id", ())) for name in REFERENCES}
    for target, known in ids.items():
        text = _("“{{value}}” is not in {table}.").format(table=target)
        # The ends of links have a check of their own, and a label may lose its node.
        within = set(frames(network)) - ({"links", "labels"} if target == "nodes" else set())
        for frame, field, names in mentions(network, target, within):
            unknown = names != ""
            unknown[unknown] = positions(known, names[unknown]) < 0
            cure = with_flag(_("Correct it, or give the file of patterns and curves."), "--tables")
            if target in ("patterns", "curves") and len(known):
                choices = listed(list(dict.fromkeys(known)))
                cure += " " + _("Use one of: {choices}.").format(choices=choices)
            if frame in ("controls", "rules"):
                cure = _("Correct or delete that control or rule.")
            report(frame, unknown, field, text, cure)
    for option, target in OPTION_REFERENCES.items():
        name = getattr(network.options, option)
        is_used = network.options.quality == "trace" if option == "trace_node" else bool(name)
        if is_used and name not in ids[target].tolist():
            text = _("The option {name} names “{value}”, which is not in {table}.")
            log.error(
                "option", text.format(name=option, value=name, table=target), _("Correct it.")
            )


def is_pump_curve(flows: Array, heads: Array) -> bool:
    """Whether EPANET takes these points, in order of flow, for a pump's curve."""
    if len(flows) == 1:
        return bool(flows[0] > 1e-6 and heads[0] > 1e-6)
    if not (np.diff(heads) < 0).all() or flows[0] < 0:
        return False
    if len(flows) == 3 and flows[0] == 0:  # EPANET fits a power law, of an exponent up to 20
        drop = (heads[0] - heads[2]) / (heads[0] - heads[1])
        return bool(heads[0] > 0 and math.log(drop) / math.log(flows[2] / flows[1]) <= 20)
    return True


def _check_curves(network: Network, report: _Reporter) -> None:
    table, nodes, links = network.table("curves"), network.nodes, network.links
    repeated = np.asarray(table.duplicated(["id", "x"]))
    report("curves", repeated, "x", _("The curve already has a point at {value}."))
    if not len(table) or repeated.any():
        return
    ordered = table.sort_values("x")
    xs, ys = numbers(ordered, "x"), numbers(ordered, "y")
    curves = {name: (xs[at], ys[at]) for name, at in ordered.groupby("id").indices.items()}

    def failing(names: Array, applies: Array, holds: dict[str, bool]) -> Array:
        return applies & np.isin(names, [name for name, ok in holds.items() if not ok])

    named = texts(links, "curve")
    falling = {name: is_pump_curve(*curve) for name, curve in curves.items()}
    text = _("On curve {value} the head must fall steadily as the flow rises.")
    report("links", failing(named, is_kind(links, "pump"), falling), "curve", text)
    several = {name: len(x) > 1 for name, (x, _y) in curves.items()}
    text = _("Curve {value} needs at least two points.")
    report("links", failing(named, texts(links, "valve_type") == "gpv", several), "curve", text)
    named, wrong = texts(nodes, "vol_curve"), np.zeros(len(nodes), dtype=bool)
    low, high = numbers(nodes, "min_lev_m", 0), numbers(nodes, "max_lev_m")
    for row in np.flatnonzero(named != ""):
        depths, volumes = curves[named[row]]
        spans = depths[0] <= low[row] and not high[row] > depths[-1]
        wrong[row] = not (spans and volumes[-1] > volumes[0])
    text = _("Curve {value} must rise, and span the tank's minimum and maximum depths.")
    report("nodes", wrong, "vol_curve", text)


def suits(attribute: str, value: str) -> bool:
    """Whether a rule's value is of the kind that its attribute takes."""
    if attribute in ("time", "clocktime"):
        return bool(_TIME.fullmatch(value))
    if attribute == "status":
        return value in ("open", "closed", "active")
    return bool(_NUMBER.fullmatch(value))


def _bad_actions(network: Network, link_ids: Array, values: Array) -> Array:
    rows = positions(network.links["id"], link_ids)
    is_status = np.isin(values, ("open", "closed", "active"))
    is_setting = np.array(
        [bool(_NUMBER.fullmatch(v)) and float(v) >= 0 for v in values], dtype=bool
    )
    is_setting &= texts(network.links, "valve_type")[rows] != "gpv"
    return np.asarray(~(is_status | is_setting) | (texts(network.links, "status")[rows] == "cv"))


def _check_controls(network: Network, report: _Reporter) -> None:
    controls = network.table("controls")
    if len(controls):
        settings, timed = (
            texts(controls, "setting"),
            controls["trigger"].isin(("time", "clocktime")),
        )
        bad = _bad_actions(network, texts(controls, "link"), settings) | (settings == "active")
        report("controls", bad, "setting", _("This link cannot be given that status or setting."))
        nodeless = np.asarray(~timed) & (texts(controls, "node") == "")
        report("controls", nodeless, "node", _("It is empty."), _("Fill it in."))
        value = numbers(controls, "value")
        report(
            "controls",
            np.asarray(timed) & ((value < 0) | (value > 5e5)),
            "value",
            _("{value} is out of range."),
        )
    demands = network.table("demands")
    if len(demands):
        at_source = ~is_kind(network.nodes, "junction")[
            positions(network.nodes["id"], demands["node"])
        ]
        report("demands", at_source, "node", _("{value} is not a junction."))


def _warn_of_idle_controls(network: Network, log: Log) -> None:
    """Warn of the controls that EPANET takes, but does not obey as they read."""
    controls, nodes, links = network.table("controls"), network.nodes, network.links
    controls = controls[controls["trigger"].isin(("above", "below")) & controls["node"].notna()]
    if not len(controls):
        return
    watched = positions(nodes["id"], controls["node"])
    log.each(
        "warning",
        "fixed-level",
        nodes.iloc[np.unique(watched[without_area(nodes)[watched]])],
        _("It has no area, so in EPANET every control on its level acts, whatever the level."),
        _("Make it a tank with a diameter, or use a rule."),
    )
    # On a junction's pressure, EPANET acts on a pump only if its speed is to change.
    rows, settings = positions(links["id"], controls["link"]), texts(controls, "setting")
    speeds = pd.to_numeric(np.where(settings == "open", "1", settings), errors="coerce")
    is_shut = is_kind(links, "pump") & (texts(links, "status") == "closed")
    is_stuck = is_shut[rows] & (speeds > 0) & (numbers(links, "speed", 1)[rows] == speeds)
    log.each(
        "warning",
        "idle-control",
        links.iloc[np.unique(rows[is_stuck & is_kind(nodes, "junction")[watched]])],
        _("In EPANET a control on a pressure does not start a pump that is closed at that speed."),
        _("For the control to start it, give it a speed of 0."),
        field="speed",
    )


def _check_rules(network: Network, report: _Reporter) -> None:
    rules = network.table("rules")
    if not len(rules):
        return
    subject, attribute, value = (texts(rules, name) for name in ("object", "attribute", "value"))
    shapes = rules.groupby("rule")["clause"].transform(" ".join)
    is_odd = (
        np.array([not RULE_SHAPE.fullmatch(shape) for shape in shapes])
        & ~rules["rule"].duplicated()
    )
    text = _("Rule {value} must go: if, any and or or, then, any and, and maybe else.")
    report("rules", np.asarray(is_odd), "rule", text)
    report("rules", (subject != "system") & (texts(rules, "id") == ""), "id", _("It is empty."))
    acts = np.asarray((rules["clause"] == "then").groupby(rules["rule"]).cummax(), dtype=bool)
    report("rules", ~acts & (texts(rules, "relation") == ""), "relation", _("It is empty."))
    unknown = np.array([a not in ATTRIBUTES[s] for s, a in zip(subject, attribute, strict=True)])
    unknown |= acts & ~np.isin(attribute, ("status", "setting"))
    report("rules", unknown, "attribute", _("“{value}” is not understood."))
    readable = [suits(*pair) for pair in zip(attribute, value, strict=True)]
    report("rules", ~np.array(readable, dtype=bool), "value", _("“{value}” is not understood."))
    bad = acts & _bad_actions(network, texts(rules, "id"), value)
    report("rules", bad, "value", _("This link cannot be given that status or setting."))
