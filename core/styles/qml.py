"""Writes a theme as a QGIS style (QML), without QGIS."""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone

from ..hydraulics.results import SERIES_WIDTH
from ..i18n import _, number_marks
from .markup import Markup, option, tag
from .symbols import OUTLINES, svg_source
from .themes import AREA_EDGE, HALO, INK, SPARE, WIDTH_PER_ROOT_MM, WIDTHS_MM, Band, Theme

_SHAPES = {
    "up": ("equilateral_triangle", 0),
    "down": ("equilateral_triangle", 180),
    "cross": ("cross_fill", 45),
    "ring": ("circle", 0),
}

_OUTLINE_MM = 0.15
"""Seguia's choice: a hairline, which sets a pale marker off from the ground."""

_APPARENT_SCALE = "(@map_extent_width * 5)"
"""That of a map 20 cm wide. Without a CRS, QGIS's own scale takes the units for degrees."""

_FROM_AFAR = 1000
"""Seguia's choice: labels that show from this many times further show on the whole network."""

_FIRST_DAY = datetime(2000, 1, 1, tzinfo=timezone.utc)
"""Arbitrary: a run has no date, and the Temporal Controller needs one."""


@dataclass(frozen=True)
class Clock:
    """The reported times of a run, for the Temporal Controller."""

    start_s: float
    step_s: float
    count: int

    def moment(self, step: int) -> str:
        """The date and time at which a step is shown."""
        at = _FIRST_DAY + timedelta(seconds=self.start_s + step * self.step_s)
        return at.strftime("%Y-%m-%dT%H:%M:%SZ")


class _Fields:
    """Expressions for fields: the worst moment's values, or the map's moment's when it has one."""

    def __init__(self, theme: Theme, clock: Clock | None, stand_ins: Mapping[str, str]) -> None:
        self._stand_ins = stand_ins
        self._now: dict[str, str] = {}
        if clock is None:
            return
        elapsed = f"(epoch(@map_start_time) - epoch(to_datetime('{clock.moment(0)}'))) / 1000"
        step = f"clamp(0, floor({elapsed} / {clock.step_s}), {clock.count - 1})"
        series = "press_ts" if theme.geometry == "Point" else "veloc_ts"
        cell = f'substr("{series}", {step} * {SERIES_WIDTH} + 1, {SERIES_WIDTH})'
        value = f"try(to_real({cell}) / 100)"
        state = (
            f"map_get(map('x', 'unsupplied', 'c', 'closed', '+', 'ok', '-', 'ok'), left({cell}, 1))"
        )
        self._now = {
            "press_m": value,
            "veloc_ms": f"abs({value})",
            "flow_ls": value,
            "verdict": state,
        }

    def __getitem__(self, field: str) -> str:
        if field == SPARE:
            return f"({self['press_m']} - {self['press_need']})"
        if field.startswith("|"):
            return f"abs({self[field.strip('|')]})"
        if field in self._stand_ins:
            return f"({self._stand_ins[field]})"
        if field in self._now:
            return f'if(@map_start_time IS NULL, "{field}", {self._now[field]})'
        return f'"{field}"'

    @property
    def width(self) -> str:
        root = f"sqrt(coalesce({self['diam_mm']}, 0))"
        return f"clamp({WIDTHS_MM[0]}, {WIDTH_PER_ROOT_MM} * {root}, {WIDTHS_MM[1]})"

    def filter(self, band: Band) -> str:
        # QGIS stops at the first test that fails, and those on numbers fail most often.
        tests = sorted(band.where, key=lambda test: isinstance(test[2], str))
        return " AND ".join(
            f"{self[field]} {'IS NOT' if comparison == '<>' else comparison} {literal(value)}"
            for field, comparison, value in tests
        )


def literal(value: object) -> str:
    """A value in a QGIS expression."""
    if value is None:
        return "NULL"
    if isinstance(value, str):
        return "'" + value.replace("\\", "\\\\").replace("'", "''").replace("\n", "\\n") + "'"
    return repr(float(value))  # type: ignore[arg-type]


def _rgba(colour: str, alpha: int = 255) -> str:
    return ",".join([*(str(int(colour[at : at + 2], 16)) for at in (1, 3, 5)), str(alpha)])


def _computed(expressions: dict[str, str]) -> Markup:
    properties = {
        name: {"active": True, "type": 3, "expression": text} for name, text in expressions.items()
    }
    return option({"name": "", "type": "collection", "properties": properties})


def _part(
    kind: str, settings: dict[str, object], *inner: str, level: int = 0, **computed: str
) -> Markup:
    """A symbol layer. `computed` maps its data-defined properties to expressions."""
    values = option({name: str(value) for name, value in settings.items()})
    properties = tag("data_defined_properties", _computed(computed))
    attributes = {"class": kind, "enabled": 1, "locked": 0, "pass": level}
    return tag("layer", values, properties, *inner, **attributes)


def _symbol(name: str, kind: str, *parts: str) -> Markup:
    return tag("symbol", *parts, name=name, type=kind, alpha=1, clip_to_extent=0)


def _marker(shape: str, colour: str, size_mm: float, level: int = 0, **computed: str) -> Markup:
    if shape in OUTLINES:
        drawn = {"name": svg_source(shape), "color": _rgba(colour), "size": size_mm}
        return _part("SvgMarker", drawn | {"scale_method": "diameter"}, level=level, **computed)
    name, angle = _SHAPES.get(shape, (shape, 0))
    outline = INK if shape == "circle" else "#ffffff"
    settings = {"name": name, "angle": angle, "color": _rgba(colour), "size": size_mm}
    settings |= {
        "outline_color": _rgba(outline),
        "outline_width": _OUTLINE_MM,
        "scale_method": "diameter",
    }
    if shape == "ring":
        settings |= {
            "color": _rgba(colour, 0),
            "outline_color": _rgba(colour),
            "outline_width": 0.7,
        }
        computed = {}
    return _part("SimpleMarker", settings, level=level, **computed)


def _in_the_middle(name: str, marker: Markup, level: int, *, turn: bool) -> Markup:
    settings = {"placement": "centralpoint", "placements": "CentralPoint", "rotate": int(turn)}
    return _part("MarkerLine", settings, _symbol(f"@{name}@0", "marker", marker), level=level)


def _line(name: str, band: Band, width_mm: str) -> Markup:
    def stroke(colour: str, extra_mm: float, level: int, **settings: object) -> Markup:
        settings |= {"line_color": colour, "line_width": 0.8 + extra_mm, "joinstyle": "round"}
        width = {"outlineWidth": f"{width_mm} + {extra_mm}"}
        return _part("SimpleLine", {"capstyle": "round"} | settings, level=level, **width)

    pattern = {"dash": "2.2;0.9", "dot": "0.6;0.8"}.get(band.symbol)
    dashes = {"use_custom_dash": 1, "customdash": pattern, "capstyle": "flat"} if pattern else {}
    parts = [stroke(_rgba(band.colour), 0, 1, **dashes)]
    if band.symbol == "alert":
        parts.insert(0, stroke(_rgba(HALO), 1.8, 0))
    if band.badge:
        is_device = band.badge in OUTLINES
        marker = _marker(band.badge, band.colour, 5.6 if is_device else 3.0)
        parts.append(_in_the_middle(name, marker, 2, turn=is_device))
    return _symbol(name, "line", *parts)


def _share(theme: Theme) -> str:
    """An expression from 0 to 1: the width of a point whose area is its weight."""
    field, most = theme.weight or ("", 1.0)
    return f'sqrt("{field}" / {literal(most)})'


def _pointer(name: str, azimuth: str, crowding: str) -> Markup:
    """An arrow that starts at the point. QGIS turns a marker about its anchor."""
    settings = {"name": "arrow", "color": _rgba(INK), "size": 4, "outline_style": "no"}
    settings |= {"vertical_anchor_point": 2, "scale_method": "diameter"}
    computed = {"angle": azimuth, "width": f"2 * {crowding}", "height": f"8 * {crowding}"}
    return _symbol(name, "marker", _part("SimpleMarker", settings, level=0, **computed))


def _band_symbol(name: str, band: Band, theme: Theme, fields: _Fields, crowding: str) -> Markup:
    if theme.geometry == "LineString":
        return _line(name, band, f"{fields.width} * {crowding}")
    if theme.geometry == "Point":
        is_source = band.colour == INK
        level = 0 if band.symbol == "circle" else 1
        if is_source:
            level = 2
        growth = f" * (0.5 + 0.9 * {_share(theme)})" if theme.weight else ""
        size = (
            {}
            if is_source
            else {
                "size": f"{band.size_mm} * {crowding}{growth}",
                "outlineWidth": f"{_OUTLINE_MM} * {crowding}",
            }
        )
        return _symbol(
            name, "marker", _marker(band.symbol, band.colour, band.size_mm, level, **size)
        )
    fill = {
        "color": _rgba(band.colour, 170),
        "outline_color": _rgba(AREA_EDGE),
        "outline_width": 0.2,
    }
    return _symbol(name, "fill", _part("SimpleFill", dict(fill)))


def _renderer(theme: Theme, fields: _Fields, usual_length_m: float, has_crs: bool) -> Markup:
    def rule(number: int, label: str, condition: str, **more: object) -> Markup:
        key = uuid.uuid5(uuid.NAMESPACE_OID, f"{theme.geometry}{number}")
        return tag("rule", key=f"{{{key}}}", symbol=number, label=label, filter=condition, **more)

    # Symbols shrink where the usual pipe is drawn too short for them.
    scale, room_mm = _map_scale(has_crs), 6 if theme.geometry == "Point" else 3
    crowding = f"coalesce(clamp(0.3, {_scale(usual_length_m, room_mm)} / {scale}, 1), 1)"
    rules = [rule(i, band.label, fields.filter(band)) for i, band in enumerate(theme.bands)]
    symbols = [
        _band_symbol(str(i), band, theme, fields, crowding) for i, band in enumerate(theme.bands)
    ]
    if theme.arrows:
        flow, name = fields["flow_ls"], str(len(rules))
        head = _marker(
            "filled_arrowhead",
            INK,
            3.0,
            angle=f"if({flow} < 0, 180, 0)",
            size=f"2.2 + {fields.width}",
        )
        moving = f"abs({flow}) > 0.001 AND {fields['kind']} = 'pipe'"
        limit = _scale(usual_length_m, 5)
        if has_crs:
            rules.append(rule(len(rules), _("Flow direction"), moving, scalemaxdenom=limit))
        else:
            rules.append(rule(len(rules), _("Flow direction"), f"{scale} < {limit} AND {moving}"))
        symbols.append(_symbol(name, "line", _in_the_middle(name, head, 3, turn=True)))
    if theme.pointer:
        azimuth, label = fields[theme.pointer[0]], theme.pointer[1]
        symbols.append(_pointer(str(len(rules)), azimuth, crowding))
        rules.append(rule(len(rules), label, f"{azimuth} IS NOT NULL"))
    root = tag("rules", *rules, key=f"{{{uuid.uuid5(uuid.NAMESPACE_OID, theme.geometry)}}}")
    return tag("renderer-v2", root, tag("symbols", *symbols), type="RuleRenderer", symbollevels=0)


def _map_scale(has_crs: bool) -> str:
    return "@map_scale" if has_crs else _APPARENT_SCALE


def _scale(length_m: float, drawn_mm: float) -> int:
    """The scale at which a length is drawn this long."""
    return max(round(length_m * 1000 / drawn_mm), 1)


def _priority(theme: Theme) -> int:
    if theme.insists:
        return 10
    return 4 if theme.geometry == "LineString" else 8


def _number_text(value: str, decimals: int) -> str:
    """An expression that writes a number with the language's marks, whatever QGIS's locale."""
    in_english = f"format_number(round({value}, {decimals}) + 0, {decimals}, 'en')"  # never -0
    decimal, thousands = number_marks()
    if (decimal, thousands) == (".", ","):
        return in_english
    # The replacements are made in turn, so the comma waits as _ while the point is changed.
    marks = f"array('_', {literal(decimal)}, {literal(thousands)})"
    return f"replace({in_english}, array(',', '.', '_'), {marks})"


def _labelling(theme: Theme, fields: _Fields, usual_length_m: float, has_crs: bool) -> Markup:
    parts = []
    for before, field, decimals, after in theme.labels:
        value = fields[field] if decimals is None else _number_text(fields[field], decimals)
        if field == "press_m":
            value = f"if({fields['kind']} = 'reservoir', NULL, {value})"
        parts.append(f"{literal(before)} || {value} || {literal(after)}")
    on_line = theme.geometry == "LineString"
    text, limit = f"concat({', '.join(parts)})", _scale(usual_length_m, 16)
    # Features are weighed as obstacles even where no label is shown, which doubles the drawing.
    computed = {"IsObstacle": f"{_map_scale(has_crs)} < {limit}"}
    if theme.weight:
        limit *= _FROM_AFAR
        computed["Priority"] = f"10 * {_share(theme)}"
    style = tag(
        "text-style",
        tag(
            "text-buffer",
            bufferDraw=1,
            bufferSize=0.7,
            bufferSizeUnits="MM",
            bufferColor="255,255,255,255",
            bufferOpacity=0.9,
        ),
        fieldName=text if has_crs else f"if({_APPARENT_SCALE} < {limit}, {text}, NULL)",
        isExpression=1,
        fontSize=7 if on_line else 8,
        fontSizeUnit="Point",
        fontWeight=50,
        textColor=_rgba("#0b4a66" if on_line else INK),
        textOpacity=1,
        multilineHeight=1,
    )
    settings = tag(
        "settings",
        style,
        tag("text-format", autoWrapLength=30, useMaxLineLengthForAutoWrap=1, multilineAlign=3),
        tag(
            "placement",
            placement=2 if on_line else 0,
            placementFlags=14 if on_line else 0,
            dist=5.0 if any(band.symbol == "ring" for band in theme.bands) else 1.6,
            distUnits="MM",
            priority=_priority(theme),
        ),
        tag(
            "rendering",
            drawLabels=1,
            displayAll=int(theme.insists),
            scaleVisibility=int(has_crs),
            scaleMin=0,
            scaleMax=limit,
            obstacle=1,
            obstacleFactor=1,
        ),
        tag("dd_properties", _computed(computed)),
    )
    return tag("labeling", settings, type="simple")


def style(
    theme: Theme,
    usual_length_m: float,
    clock: Clock | None = None,
    form: Sequence[Markup] = (),
    stand_ins: Mapping[str, str] | None = None,
    *,
    has_crs: bool = True,
) -> str:
    """The QML of a theme. Arrows and labels appear at scales that suit the usual pipe's length.

    `stand_ins` are expressions to use in place of Seguia's fields, in a user's own layer.
    """
    fields = _Fields(theme, clock, stand_ins or {})
    parts = [_renderer(theme, fields, usual_length_m, has_crs), *form]
    if theme.labels:
        parts.append(_labelling(theme, fields, usual_length_m, has_crs))
    if clock:
        span = tag(
            "fixedRange", tag("start", clock.moment(0)), tag("end", clock.moment(clock.count))
        )
        parts.append(tag("temporal", span, enabled=1, mode=0))
    else:
        parts.append(tag("temporal", enabled=0, mode=0))
    categories = "Symbology|Labeling|Temporal"
    if form:
        categories += "|Fields|Forms|AttributeTable"
    geometry = ("Point", "LineString", "MultiPolygon").index(theme.geometry)
    return tag(
        "qgis",
        *parts,
        tag("layerGeometryType", str(geometry)),
        version="3.22.0",
        labelsEnabled=int(bool(theme.labels)),
        styleCategories=categories,
    )
