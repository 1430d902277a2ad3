"""Doubts about the user's data: one question for each cause, with a proposed answer."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Protocol

from .advice import for_command_or_qgis
from .i18n import _
from .problems import Log, Origin, Problem, Question

if TYPE_CHECKING:
    import pandas as pd

ASSUMED = "assumed"
"""The code of a question whose proposed answer was taken."""
ANY_OTHER = "*"
"""As a word, it stands for all those of a column that are not understood."""
_EXAMPLES = 3
"""Seguia's choice: enough features to look at, in a message of one line."""


class Replies(Protocol):
    """What the user has said of the doubts."""

    @property
    def values(self) -> Mapping[str, str]:
        """Meanings, keyed "FIELD:WORD"."""

    @property
    def assume(self) -> bool:
        """Whether a proposed answer is taken where there is none."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Doubt:
    """One cause, and what could be done about it."""

    code: str
    text: str
    rows: pd.DataFrame
    """The features concerned, with `id`, `kind` and maybe a geometry."""
    role: str
    """The input that they come from, such as pipes."""
    field: str
    column: str = ""
    """By default, the one that the field was read from."""
    word: str = ""
    """What the cells say; empty for empty cells. Or the name of what is in doubt."""
    proposed: str
    proposal: str
    """The proposed answer in words, to follow "Proposed:"."""
    choices: tuple[str, ...] = ()
    """The other answers."""
    number: str = ""
    """If a number is an answer too, its unit."""
    cure: str = ""
    """Another way to settle it."""
    is_whole: bool = False
    """Whether it is about a whole column, so that no feature is named."""
    is_assumable: bool = True


def plain(text: str) -> str:
    """A key or an answer without what people vary as they type it."""
    return " ".join(text.casefold().split())


def names_for(role: str, *names: str) -> list[str]:
    """All that may stand before the colon of a key, the most exact first."""
    known = [name for name in dict.fromkeys(names) if name]
    return [*(f"{role}.{name}" for name in known if role), *known]


def in_order(replies: Replies) -> list[Mapping[str, str]]:
    """The meanings that were given to a run, then all of them: its own win over a study's."""
    return [getattr(replies, "given_values", {}), replies.values]


def reply_to(replies: Replies, names: Sequence[str], word: str) -> str | None:
    """The meaning that the user gave to a word, under any of its field's names."""
    for values in in_order(replies):
        known = {plain(key): meaning.strip() for key, meaning in values.items()}
        if found := next(filter(None, (known.get(plain(f"{n}:{word}")) for n in names)), None):
            return found
    return None


def as_number(answer: str) -> float:
    """The number that an answer is; NaN if it is a word."""
    try:
        value = float(answer.replace(",", "."))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def _origin(doubt: Doubt, log: Log) -> Origin:
    if not len(doubt.rows):
        return log.layers.get(doubt.role) or Origin("")
    return log.origin_of(doubt.rows["kind"].iloc[0], doubt.rows["id"].iloc[0])


def _all_choices(doubt: Doubt) -> list[str]:
    words = list(dict.fromkeys((doubt.proposed, *doubt.choices)))
    if doubt.number:
        words.append(_("a number ({unit})").format(unit=doubt.number))
    return words


def how_to_answer(name: str, word: str, answer: str) -> str:
    """The words that give an answer, without a final stop."""
    entry = f"{name}:{word}={answer}".replace('"', '\\"')
    in_table = _("Answer in “Meanings of values”: {field} | {word} | {answer}")
    return for_command_or_qgis(
        _("Answer with {flag}").format(flag=f'--value "{entry}"'),
        in_table.format(field=name, word=word, answer=answer),
    )


def _how_to_answer(doubt: Doubt, name: str) -> str:
    how = how_to_answer(name, doubt.word, doubt.proposed)
    if others := ", ".join(_all_choices(doubt)[1:]):
        how = _("{how} (or: {others})").format(how=how, others=others)
    return f"{how}. {doubt.cure}".strip()


def _question(doubt: Doubt, log: Log) -> Question:
    from .geometry import middles  # noqa: PLC0415 (keeps the plugin's start light)

    origin, rows, text = _origin(doubt, log), doubt.rows, doubt.text
    column = doubt.column or origin.columns.get(doubt.field, doubt.field)
    wholes = list(rows["id"])
    if log.parts and (rows["kind"] == "pipe").all():  # the user knows a pipe that was cut as one
        wholes = list(dict.fromkeys(log.parts.get(name, name) for name in wholes))
    is_single = len(wholes) == 1 and not doubt.is_whole
    if len(wholes) > 1 and not doubt.is_whole:
        names = ", ".join(map(str, wholes[:_EXAMPLES]))
        counted = _("Features: {count}, such as {names}.").format(count=len(wholes), names=names)
        text = f"{text} {counted}"
    x, y = middles(rows["geometry"].to_numpy()[:1] if "geometry" in rows else [None])[:1].sum(0)
    name = names_for(doubt.role, doubt.column or doubt.field)[0]
    proposal = _("Proposed: {proposal}.").format(proposal=doubt.proposal)
    return Question(
        "error",
        doubt.code,
        text,
        f"{proposal} {_how_to_answer(doubt, name)}",
        origin.layer,
        str(wholes[0]) if is_single else "",
        column,
        None if math.isnan(x) or not len(rows) else (float(x), float(y)),
        key=f"{name}:{doubt.word}",
        proposed=doubt.proposed,
        choices=tuple(dict.fromkeys((doubt.proposed, *doubt.choices))),
        proposal=doubt.proposal,
        number=doubt.number,
        count=len(wholes),
        about=doubt.field,
        is_whole=doubt.is_whole,
        is_assumable=doubt.is_assumable,
        rows=rows,
    )


def ask(doubt: Doubt, log: Log) -> None:
    """Record a question that is still open."""
    log.add(_question(doubt, log))


def answer_to(doubt: Doubt, replies: Replies, log: Log) -> str | None:
    """The user's answer; else the proposed one, if those are assumed; else None."""
    column = doubt.column or _origin(doubt, log).columns.get(doubt.field, "")
    given = reply_to(replies, names_for(doubt.role, column, doubt.field), doubt.word)
    if given is not None:
        return _checked(doubt, given, log)
    if not replies.assume or not doubt.is_assumable:
        return None
    taken = _("Assumed: {proposal}.").format(proposal=doubt.proposal)
    log.add(replace(_question(doubt, log), severity="warning", code=ASSUMED, cure=taken))
    return doubt.proposed


def _checked(doubt: Doubt, given: str, log: Log) -> str:
    for choice in (doubt.proposed, *doubt.choices):
        if plain(choice) == plain(given):
            return choice
    if plain(given) == plain(doubt.proposal):
        return doubt.proposed
    if doubt.number and not math.isnan(as_number(given)):
        return given
    refuse_meaning(given, _all_choices(doubt), log, _origin(doubt, log).layer, doubt.field)
    return doubt.proposed


def refuse_meaning(given: str, choices: Sequence[str], log: Log, layer: str, field: str) -> None:
    """Record that an answer is none of those that a field takes."""
    text = _("The answer “{value}” is not understood.").format(value=given)
    cure = _("Use one of: {choices}.").format(choices=", ".join(choices))
    log.error("mapping", text, cure, layer, field)


def settle(doubt: Doubt, replies: Replies, log: Log) -> str:
    """The answer to go on with. An open question stops the run, but the reading follows its
    proposal meanwhile, so that all the questions come together."""
    answer = answer_to(doubt, replies, log)
    if answer is None:
        ask(doubt, log)
    return answer or doubt.proposed


def assumptions_in(problems: Iterable[Problem]) -> list[Question]:
    """The proposed answers that were taken."""
    return [one for one in problems if isinstance(one, Question) and one.code == ASSUMED]


def by_feature(problems: Iterable[Problem]) -> Iterator[Problem]:
    """The problems, with a question repeated at each of its features, as a map shows them."""
    from .geometry import middles  # noqa: PLC0415

    for problem in problems:
        rows = problem.rows if isinstance(problem, Question) and not problem.is_whole else None
        if rows is None or len(rows) < 2 or "geometry" not in rows:
            yield problem
            continue
        for name, (x, y) in zip(rows["id"], middles(rows["geometry"]).tolist(), strict=True):
            yield replace(problem, feature=str(name), point=None if math.isnan(x) else (x, y))
