"""The findings on a size that is chosen by its velocity."""

from ...design.standard_size import StandardSize
from ...i18n import _
from ..findings import Findings
from ..note import written


def size_lines(size: StandardSize) -> list[str]:
    """The size in a sentence, if one is large enough."""
    if size.diam_mm is None:
        return []
    name = f"{size.material} DN {written(size.nominal_mm)}".strip()
    if size.pn and f"PN{written(size.pn)}" not in name.split():
        name += f" PN{written(size.pn)}"
    text = _(
        "For {wanted:g} m/s at most, the next standard size is {name}. Water runs at {speed:.2f} "
        "m/s in it, if its inner diameter is {inner:g} mm, as for iron and steel."
    )
    if size.is_listed:
        text = _(
            "For {wanted:g} m/s at most, the next size of the price list is {name}. Water runs at "
            "{speed:.2f} m/s in its inner diameter of {inner:g} mm."
        )
    lines = [
        text.format(wanted=size.wanted_ms, name=name, speed=size.velocity_ms, inner=size.diam_mm)
    ]
    if size.pn:
        lines.append(_("That class is not checked: a higher one may need a larger size."))
    return lines


def size_findings(size: StandardSize) -> Findings:
    """The findings of size_by_velocity."""
    figures = {
        "MINIMUM_DIAMETER": size.least_mm,
        "NOMINAL_DIAMETER": size.nominal_mm,
        "MAIN_DIAMETER": size.diam_mm,
        "MAIN_VELOCITY": size.velocity_ms,
    }
    unchecked = _("Neither the head loss nor the pressure class is checked.")
    if size.pn:
        unchecked = _("The head loss is not checked.")
    return Findings([*size_lines(size), unchecked], figures, list)
