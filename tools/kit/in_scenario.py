"""The settings that a scenario gives to a run."""

from collections.abc import Iterable
from pathlib import Path

from ...core.i18n import _
from ...core.io.formats.study_tables import from_text
from ...core.network.scenarios import Change
from ...core.network.study import SETTINGS, Value
from ...core.problems import Log
from ..shared.criteria import STORED
from .checks import fault, value_faults

_KEYS = {spelling: key for key, one in STORED.items() for spelling in (key, one.name.lower())}


def setting_of(change: Change) -> str | None:
    """The study's setting that a change is to, if it is to one."""
    return _KEYS.get(change.field.lower()) if change.layer == "options" else None


def scenario_settings(changes: Iterable[Change], log: Log) -> dict[str, Value | None]:
    """The settings among some changes; None for one that the scenario does without."""
    settings: dict[str, Value | None] = {}
    for change in changes:
        if (key := setting_of(change)) is None:
            continue
        parameter = STORED[key]
        place = _("{label}, in the scenario").format(label=_(parameter.label))
        refused = _("“{value}” is not understood.").format(value=change.value)
        try:
            value = from_text(change.value, SETTINGS[key], Path()) if change.value else None
        except (KeyError, ValueError):
            log.add(fault(place, refused, _("Correct it.")))
            continue
        if parameter.kind == "choice" and value not in (None, *dict(parameter.choices)):
            words = ", ".join(str(one) for one in dict(parameter.choices) if one is not None)
            log.add(fault(place, refused, _("Use one of: {choices}.").format(choices=words)))
        for problem in value_faults(parameter, value, place):
            log.add(problem)
        settings[key] = value
    return settings
