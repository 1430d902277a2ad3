"""The findings of size_pipes."""

from ...design.sizing.choices import WORKS
from ...design.sizing.pipes import Sizing
from ...i18n import _
from ..findings import Findings
from ..note import Block, grid
from ..summary import summary_of
from .review import ending_with


def sizing_lines(sizing: Sizing) -> list[str]:
    """What was found, how far it can be trusted to be the cheapest, and its own run."""
    search, pipes = sizing.search, sizing.pipes
    text = _("Cost: {cost:,.2f}, for {count} pipes and {length:,.0f} m.")
    lines = [
        text.format(cost=pipes["cost"].sum(), count=len(pipes), length=pipes["length_m"].sum())
    ]
    if search.is_cancelled:
        lines.append(_("The search was cancelled. This is the cheapest design that it had found."))
    elif search.is_proven and not sizing.is_repaired:
        lines.append(_("The network is branched, and no design from this list is cheaper."))
    else:
        lines.append(_("This is the cheapest design found; a cheaper one may exist."))
    if search.tries:
        text = _("Tries: {count}. Asking for as many, with the same seed, gives it again.")
        lines[-1] += " " + text.format(count=search.tries)
    if sizing.is_repaired:
        lines.append(_("Some pipes are larger or stronger than the peak hour alone would need."))
    if (pipes["works"] != "new").any():
        text = _(
            "Existing pipes that get a parallel one: {doubled}; that are replaced: {replaced}."
        )
        doubled, replaced = ((pipes["works"] == works).sum() for works in ("parallel", "replace"))
        lines.append(text.format(doubled=doubled, replaced=replaced))
    return lines + summary_of(sizing.instant)


def sizing_findings(sizing: Sizing) -> Findings:
    """The design, size by size and pipe by pipe."""
    pipes = sizing.pipes

    def blocks() -> list[Block]:
        keys = ["material", "nominal_mm", "pn", "diam_mm", "price"]
        sizes = pipes.groupby(keys, dropna=False)[["length_m", "cost"]].sum().reset_index()
        materials = [(_("Material"), None, sizes["material"])] if any(sizes["material"]) else []
        classes, own_classes, works = [], [], []
        if pipes["pn"].notna().any():
            classes.append((_("Pressure class (bar)"), None, sizes["pn"]))
            own_classes.append((_("Pressure class (bar)"), None, pipes["pn"]))
        if (pipes["works"] != "new").any():
            works.append((_("Works"), None, [_(WORKS[word]) for word in pipes["works"]]))
        return [
            grid(
                _("Pipes by size"),
                *materials,
                (_("Nominal diameter (mm)"), None, sizes["nominal_mm"]),
                *classes,
                (_("Inner diameter (mm)"), 1, sizes["diam_mm"]),
                (_("Length (m)"), 1, sizes["length_m"]),
                (_("Price per metre"), 2, sizes["price"]),
                (_("Amount"), 2, sizes["cost"]),
            ),
            grid(
                _("Chosen diameters"),
                (_("Pipe"), None, pipes["id"]),
                *works,
                (_("Length (m)"), 1, pipes["length_m"]),
                (_("Nominal diameter (mm)"), None, pipes["nominal_mm"]),
                *own_classes,
                (_("Inner diameter (mm)"), 1, pipes["diam_mm"]),
                (_("Amount"), 2, pipes["cost"]),
            ),
        ]

    figures = {"COST": pipes["cost"].sum(), "TRIES_DONE": sizing.search.tries or None}
    findings = Findings(sizing_lines(sizing), figures, blocks, result=sizing.result)
    return ending_with(findings, sizing.review)
