"""The tool report."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.i18n import N_, _
from .kit.declaration import Parameter, Results, Tool
from .shared.criteria import (
    LIMITS,
    NODE_NEEDS,
)
from .shared.demand import DEMAND
from .shared.network import (
    OPTIONAL_NETWORK,
)
from .shared.outputs import NOTE
from .shared.review import FAILURES, FINDINGS, FIRES, design_loads
from .shared.simulation import SIMULATION

if TYPE_CHECKING:
    from ..core.network.model import Network
    from ..core.report.findings import Findings
    from ..core.report.note import Note
    from .kit.run import Run


_TITLE: Parameter[str | None] = Parameter("TITLE", "text", "title", N_("Title"))
_NOTES: Parameter[list[str] | None] = Parameter(
    "NOTES",
    "files",
    "notes",
    N_("Calculation notes to include"),
    N_("If empty, those of the study."),
)


def _chapters(run: Run, network: Network | None) -> list[Note]:
    """The other tools' notes, each judged against this run's inputs."""
    from ..core.report.marks import out_of_date
    from ..core.report.page import kept_note, read_notes

    notes = [note for path in run.value(_NOTES) or () for note in read_notes(Path(path))]
    own = "review_design" if network else None  # the report makes its own
    notes = notes or [kept_note(kept) for tool, kept in run.study.notes.items() if tool != own]
    present = run.mark_of(network, with_demand=True) if network and notes else {}
    chapters = []
    for note in notes:
        if changed := run.changes_since(note.mark, present):
            text = _("The note “{title}” is out of date. Changed since it was made: {changes}.")
            said = text.format(title=note.title, changes="; ".join(changed))
            run.log.warn("stale-note", said, _("Run that tool again."))
        chapters.append(out_of_date(note, changed) if changed else note)
    return chapters


def _of_network(run: Run) -> tuple[Findings, list[Note]]:
    from ..core.design.review.judge import review, tell
    from ..core.hydraulics.analysis import analysed_at_peak
    from ..core.progress import part
    from ..core.report.findings import Findings
    from ..core.report.note import Text
    from ..core.report.notes.network import network_chapters
    from ..core.report.notes.review import ending_with, review_chapter, review_lines
    from ..core.report.summary import summary_of

    ready = run.prepared()
    limits, step = run.limits(ready.network), part(run.progress, 0.4, 0.6)
    result = analysed_at_peak(ready, limits, run.log, step)
    chapters, earlier = _chapters(run, ready.network), list(run.log)
    loads = design_loads(run, ready.network)
    found = review(loads, part(run.progress, 0.6, 0.8))
    tell(found, run.log)
    findings = ending_with(Findings(summary_of(result), {}, list), found)
    given = run.assumptions(["title", *findings.unused])
    opening, tables = network_chapters(result, given, earlier, review_lines(found)[0])
    if any(one.code == "stale-note" for one in earlier):
        text = _("Some chapters no longer hold, and these figures may rest on them.")
        opening[0] = replace(opening[0], blocks=[Text(text, "alert"), *opening[0].blocks])
    closing = review_chapter(found, [one for one in run.log if one not in earlier])
    return findings, [*opening, *chapters, *tables, closing]


def _steps(run: Run) -> Results:
    from ..core.problems import refusal
    from ..core.questions import assumptions_in
    from ..core.report.findings import Findings
    from ..core.report.note import without_repeats
    from ..core.styles.layers import as_draft, of_scenario

    if run.has_network:
        findings, notes = _of_network(run)
    else:
        findings, notes = Findings([], {}, list), _chapters(run, None)
    if not notes:
        raise refusal("option", _("There is nothing to report."), _("Give a network, or notes."))
    run.log.raise_errors()
    run.progress(0.8)
    title = of_scenario(run.value(_TITLE) or _("Water-supply study"), run.scenario)
    if assumptions_in(run.log):
        title = as_draft(title)
    return run.publish(findings, title, without_repeats(notes))


TOOL = Tool(
    id="report",
    title=N_("Report"),
    group="reports",
    help=N_(
        "Writes one HTML file, to read or print in any browser: the map, the assumptions, the "
        "limit violations, the demands, and the node and pipe tables. The calculation notes of "
        "Seguia's other tools become its chapters: those given, in their order, else those "
        "of the study. One whose inputs have changed since is marked as out of date.\n"
        "The network is solved afresh, so the figures always match the layers. A steady state is "
        "that of the highest demand. The report ends with the review. The workbook holds the same "
        "tables."
    ),
    declared=(
        _TITLE,
        *OPTIONAL_NETWORK,
        _NOTES,
        *DEMAND,
        *LIMITS,
        *NODE_NEEDS,
        *SIMULATION,
        *FIRES,
        replace(NOTE[0], name="OUTPUT", label=N_("Report"), required=True),
        NOTE[1],
        FINDINGS,
    ),
    numbers=(FAILURES,),
    steps=_steps,
)
