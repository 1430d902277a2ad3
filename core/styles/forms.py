"""The part of a QGIS style that makes attribute forms, from the schema."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from ..i18n import _
from ..network import schema
from .markup import Markup, option, tag
from .qml import literal

_STATUS = "if(\"kind\" = 'valve', 'active', 'open')"
"""To EPANET, a valve that is open ignores its setting."""
_DEFAULTS = {"junction": "'junction'", "pipe": "'pipe'", "open": _STATUS}
_EXPRESSION = 4
"""QGIS's QgsFieldConstraints.ConstraintExpression."""
_UNIQUE = 2
"""Its ConstraintUnique."""
_HARD = 1
"""Its ConstraintStrengthHard."""


def _widget(spec: schema.Field) -> Markup:
    entries = [
        {_(schema.WORDS.get(value, value)): value} for value in spec.choices or spec.suggestions
    ]
    if spec.type == "flag":
        entries = [{_("Yes"): "1"}, {_("No"): "0"}]
    if entries and spec.name != "kind":
        entries.insert(0, {"": "{2839923C-8B7D-419E-B84B-CA2FE9B80EC7}"})  # QGIS's name for NULL
    settings: dict[str, object] = (
        {"map": entries} if entries else {"IsMultiline": spec.name == "notes"}
    )
    kind = "ValueMap" if entries else "TextEdit"
    if spec.name.endswith("_ts"):
        kind = "Hidden"
    return tag(
        "field", tag("editWidget", tag("config", option(settings)), type=kind), name=spec.name
    )


def _condition(spec: schema.Field) -> tuple[str, str]:
    """The constraint on a field's values, and its description."""
    if spec.sign == "any":
        return "", ""
    test, text = (
        ("> 0", _("Give a number above zero."))
        if spec.sign == "positive"
        else (">= 0", _("Give zero or more."))
    )
    return f'"{spec.name}" IS NULL OR "{spec.name}" {test}', text


def _constraint(spec: schema.Field, *, is_layer: bool) -> Markup:
    has_condition, is_unique = spec.sign != "any", is_layer and spec.name == "id"
    return tag(
        "constraint",
        field=spec.name,
        constraints=(_EXPRESSION if has_condition else 0) | (_UNIQUE if is_unique else 0),
        exp_strength=_HARD if has_condition else 0,
        unique_strength=_HARD if is_unique else 0,
        notnull_strength=0,
    )


def _layout(fields: Mapping[str, schema.Field], columns: Sequence[str]) -> list[Markup]:
    """The fields in groups, each shown only for the kinds of feature that it suits."""

    def kinds(name: str) -> tuple[str, ...]:
        if name == "head_m":  # in a result, every node has one
            return () if "verdict" in columns else ("reservoir",)
        return fields[name].kinds if name in fields else ()

    shown = [name for name in columns if not name.endswith("_ts")]
    boxes = []
    for applies, names in groupby(shown, key=kinds):
        visible = f'"kind" IN ({", ".join(map(literal, applies))})'
        boxes.append(
            tag(
                "attributeEditorContainer",
                *(tag("attributeEditorField", name=name, showLabel=1) for name in names),
                name="",
                groupBox=1,
                showLabel=0,
                columnCount=1,
                visibilityExpressionEnabled=int(bool(applies)),
                visibilityExpression=visible if applies else "",
            )
        )
    return [tag("editorlayout", "tablayout"), tag("attributeEditorForm", *boxes)]


def form(fields: Mapping[str, schema.Field], columns: Sequence[str]) -> list[Markup]:
    """Labels with units, drop-downs, constraints and defaults, for the columns that are there."""
    specs = [spec for name, spec in fields.items() if name in columns]
    is_layer = "kind" in fields and fields["kind"].always
    defaults = {s.name: _DEFAULTS[s.choices[0]] for s in specs if s.always and s.choices}
    conditions = {spec.name: _condition(spec) for spec in specs}
    remembered = [name for name in ("diam_mm", "material") if is_layer and name in columns]
    hidden = [name for name in columns if name.endswith("_ts")]
    return [
        tag("aliases", *(tag("alias", field=spec.name, name=_(spec.label)) for spec in specs)),
        tag("fieldConfiguration", *map(_widget, specs)),
        tag("defaults", *(tag("default", field=k, expression=v) for k, v in defaults.items())),
        tag("constraints", *(_constraint(spec, is_layer=is_layer) for spec in specs)),
        tag(
            "constraintExpressions",
            *(
                tag("constraint", field=k, exp=test, desc=text)
                for k, (test, text) in conditions.items()
            ),
        ),
        tag(
            "attributetableconfig",
            tag(
                "columns",
                *(
                    tag("column", type="field", name=name, width=-1, hidden=int(name in hidden))
                    for name in columns
                ),
            ),
        ),
        tag("reuseLastValue", *(tag("field", name=n, reuseLastValue=1) for n in remembered)),
        *(_layout(fields, columns) if is_layer else ()),
    ]


def table_styles() -> dict[str, str]:
    """The QML of each small table."""
    return {
        name: tag(
            "qgis", *form(fields, list(fields)), version="3.22.0", styleCategories="Fields|Forms"
        )
        for name, fields in schema.TABLES.items()
    }
