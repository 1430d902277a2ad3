"""Scenarios: a tree of names, each with the changes that it makes to what it inherits."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from ..i18n import _
from ..problems import listed, refusal
from ..questions import as_number

LAYERS = ("nodes", "links", "options")
BASE = "base"
"""What the base network may be called where a scenario is named."""


@dataclass(frozen=True)
class Change:
    """One field of one feature, or one option."""

    layer: str
    id: str
    field: str
    value: str
    """Empty for no value."""

    @property
    def key(self) -> tuple[str, str, str]:
        """What it changes."""
        return self.layer, self.id, self.field


@dataclass(frozen=True)
class Scenario:
    """An empty parent is the base network."""

    parent: str = ""
    descr: str = ""
    changes: tuple[Change, ...] = ()


Scenarios = Mapping[str, Scenario]


def name_of(scenarios: Scenarios, typed: str | None) -> str:
    """A scenario's name as it is stored, whatever its case; empty for the base network."""
    name = (typed or "").strip()
    alike = [one for one in scenarios if one.casefold() == name.casefold()]
    if name in scenarios or len(alike) == 1:
        return name if name in scenarios else alike[0]
    if name.casefold() in ("", BASE):
        return ""
    cure = _("Use one of: {choices}.").format(choices=listed([BASE, *scenarios]))
    if not scenarios:
        cure = _("The study has no scenarios. Give the study that holds them.")
    raise refusal("scenario", _("There is no scenario named “{name}”.").format(name=name), cure)


def lineage(scenarios: Scenarios, name: str) -> list[str]:
    """The names from the base network's child down to a scenario."""
    names: list[str] = []
    while name:
        if name in names:
            circle = " → ".join([*names[names.index(name) :], name])
            text = _("The parents of these scenarios go round in a circle: {names}.")
            cure = _("Give one of them another parent, or none.")
            raise refusal("scenario", text.format(names=circle), cure, "scenarios")
        names.append(name)
        parent = scenarios[name].parent
        if parent not in scenarios and parent.casefold() not in ("", BASE):
            text = _("The parent of “{name}” is “{parent}”, which is no scenario.")
            cure = _("Correct it, or empty it for the base network.")
            raise refusal("scenario", text.format(name=name, parent=parent), cure, "scenarios")
        name = parent if parent in scenarios else ""
    return names[::-1]


def changes_of(scenarios: Scenarios, name: str) -> list[Change]:
    """All that a scenario changes in the base network, the latest word on each field last."""
    found: dict[tuple[str, str, str], Change] = {}
    for one in lineage(scenarios, name):
        for change in scenarios[one].changes:
            found.pop(change.key, None)
            found[change.key] = change
    return list(found.values())


def with_changes(scenarios: Scenarios, name: str, changes: Iterable[Change]) -> Scenarios:
    """The scenarios, with these changes in one of them instead of those to the same fields."""
    new = {change.key: change for change in changes}
    kept = (change for change in scenarios[name].changes if change.key not in new)
    return {**scenarios, name: replace(scenarios[name], changes=(*kept, *new.values()))}


def without_changes(scenarios: Scenarios, name: str, changes: Iterable[Change]) -> Scenarios:
    """The scenarios, with one of them inheriting these fields again."""
    gone = {change.key for change in changes}
    kept = tuple(change for change in scenarios[name].changes if change.key not in gone)
    return {**scenarios, name: replace(scenarios[name], changes=kept)}


def with_twin(scenarios: Scenarios, link: str, twin: str, share: float) -> Scenarios:
    """The scenarios, with the changes to a pipe made to the part that was cut from it too, which
    has this share of its length."""
    for name, scenario in dict(scenarios).items():
        shared = []
        for one in (c for c in scenario.changes if (c.layer, c.id) == ("links", link)):
            if one.field == "length_m" and (length := as_number(one.value)) > 0:
                shared.append(replace(one, value=f"{length * (1 - share):.2f}"))
                shared.append(replace(one, id=twin, value=f"{length * share:.2f}"))
            elif one.field != "minor_loss":
                shared.append(replace(one, id=twin))
        scenarios = with_changes(scenarios, name, shared)
    return scenarios


def without_feature(scenarios: Scenarios, layer: str, name: str) -> Scenarios:
    """The scenarios, with no change to one feature."""
    return {
        other: replace(one, changes=tuple(c for c in one.changes if c.key[:2] != (layer, name)))
        for other, one in scenarios.items()
    }


def without_twin(scenarios: Scenarios, link: str, twin: str) -> Scenarios:
    """The scenarios, with a part that was cut from a pipe joined to it again."""
    keys = [("links", one, "length_m") for one in (link, twin)]
    for name, scenario in dict(scenarios).items():
        lengths = [as_number(one.value) for one in scenario.changes if one.key in keys]
        if len(lengths) == len(keys) and sum(lengths) > 0:
            scenarios = with_changes(scenarios, name, [Change(*keys[0], f"{sum(lengths):.2f}")])
    return without_feature(scenarios, "links", twin)


def renamed(scenarios: Scenarios, old: str, new: str) -> Scenarios:
    """The scenarios, with one under another name."""
    return {
        new if name == old else name: replace(one, parent=new) if one.parent == old else one
        for name, one in scenarios.items()
    }


def removed(scenarios: Scenarios, name: str) -> Scenarios:
    """The scenarios without one. Its children take its changes, so they give what they gave."""
    gone, left = scenarios[name], dict[str, Scenario]()
    for other, one in scenarios.items():
        if other != name and one.parent == name:
            heir = {other: replace(one, parent=gone.parent, changes=gone.changes)}
            left.update(with_changes(heir, other, one.changes))
        elif other != name:
            left[other] = one
    return left
