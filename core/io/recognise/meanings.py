"""The meanings that a word may be given, as a question proposes them."""

from ...i18n import N_, _

_IN_WORDS = {
    "open": N_("open"),
    "closed": N_("closed"),
    "active": N_("in service"),
    "in service": N_("in service"),
    "abandoned": N_("abandoned, and so closed"),
    "planned": N_("planned, and so left out"),
    "cv": N_("a check valve"),
    "isolation": N_("an isolation valve"),
    "fitting": N_("a fitting, which is no link"),
    "prv": N_("a pressure reducing valve"),
    "psv": N_("a pressure sustaining valve"),
    "pbv": N_("a pressure breaking valve"),
    "fcv": N_("a flow control valve"),
    "pump": N_("a pump"),
    "valve": N_("a valve"),
    "tcv": N_("a throttle valve"),
    "gpv": N_("a general purpose valve"),
    "ignore": N_("pay it no heed"),
    "nearest": N_("put it on the nearest pipe"),
    "largest": N_("on the largest pipe"),
    "keep": N_("keep it"),
    "inner": N_("inner diameters"),
    "depth": N_("a water depth"),
    "positive": N_("drop the minus sign"),
    "thousands": N_("thousands"),
    "decimals": N_("decimals"),
    "power": N_("the power"),
    "source": N_("the source"),
    "1": N_("yes"),
    "0": N_("no"),
}


def meaning_in_words(meaning: str) -> str:
    """A meaning, to follow "Proposed:"."""
    return _(_IN_WORDS[meaning]) if meaning in _IN_WORDS else meaning
