"""How the doubts about the user's layers are answered."""

from typing import Any

from ...core.i18n import N_
from ..kit.declaration import Parameter, rare

VALUES: Parameter[Any] = rare(
    "VALUES",
    "mapping",
    "meanings",
    N_("Meanings of values"),
    N_(
        "What a word in a column means, such as STATUS, PROPOSED, planned. Each question names the "
        "row that answers it. An empty word stands for empty cells."
    ),
    choices=(("field", N_("Field")), ("word", N_("Word")), ("meaning", N_("Meaning"))),
    stored=True,
)

ASSUME: Parameter[bool] = Parameter(
    "ASSUME",
    "flag",
    "assume",
    N_("Assume the proposed answers"),
    N_("Takes the proposed answer to each open question. The result is marked as a draft."),
)
