"""Charts for the PDF."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from flpcore.reports.drawing import WIDTH, Drawing, shortened, text_width
from flpcore.reports.plotting import GRID, OVERLAY, waterfall_bars
from flpcore.views.blocks import Chart, Format
from flpcore.views.formats import cell_texts, formatted
from flpcore.views.palette import GREY, PALE, SKY, SLATE, channels, series_colours

Scale = Callable[[float], float]
_LEFT, _TOP, _BOTTOM = 48.0, 24.0, 160.0
_MOST_IN_LEGEND, _MOST_BARS_WITH_TEXT, _TALLEST = 24, 12, 520


def drawn_chart(chart: Chart, colours: Mapping[str, str]) -> Drawing:
    if chart.kind == "heatmap":
        return _heatmap(chart)
    values = chart.data.to_numpy(float, na_value=np.nan)
    values, paints = np.where(np.isfinite(values), values, np.nan), series_colours(chart, colours)
    if chart.kind == "tornado":
        return _tornado(chart, values, paints)
    if chart.kind == "waterfall":
        return _waterfall(chart)
    return _series(chart, values, paints)


def _ticks(values: np.ndarray) -> np.ndarray:
    """Round figures that span the values."""
    known = values[np.isfinite(values)]
    low, high = (known.min(), known.max()) if known.size else (0.0, 0.0)
    if math.isclose(low, high, rel_tol=1e-9, abs_tol=1e-12):
        low, high = min(low, 0.0), max(high, 0.0) or float(low >= 0)
    power = 10.0 ** math.floor(math.log10((high - low) / 5))
    step = next(power * size for size in (1, 2, 2.5, 5, 10) if (high - low) / (power * size) <= 6)
    return step * np.arange(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)


def _tick_texts(ticks: np.ndarray, kind: Format) -> list[str]:
    largest = np.abs(ticks).max()
    size, suffix = (1e9, " bn") if largest >= 1e9 else (1e6, " M") if largest >= 1e6 else (1, "")
    size, suffix = (0.01, "%") if kind == "percent" else (size, suffix)
    return [f"{tick / size:,.8g}{suffix}" if tick else "0" for tick in ticks]


def _frame(chart: Chart, reach: np.ndarray) -> tuple[Drawing, np.ndarray, Scale]:
    """Axes around `reach`. Returns the middle of each category, and the height of any value."""
    count, ticks = len(chart.data), _ticks(reach)
    slot, labels = (WIDTH - _LEFT) / count, [str(label) for label in chart.data.index]
    longest = max(text_width(word) for label in labels for word in [*label.split(), ""])
    every = math.ceil(min(longest + 2, 60) / slot) if count > 12 else 1
    room = slot * every - 2
    lines = min(3, math.ceil(1.15 * max(map(text_width, labels)) / room))
    drawing = Drawing(_BOTTOM + 8 + 9 * lines + 13 * bool(chart.x_title))

    def height(value: float) -> float:
        return _BOTTOM - (_BOTTOM - _TOP) * (value - ticks[0]) / (ticks[-1] - ticks[0])

    for tick, text in zip(ticks, _tick_texts(ticks, chart.format), strict=True):
        drawing.path([(_LEFT, height(tick)), (WIDTH, height(tick))], GRID if tick else GREY)
        drawing.label(_LEFT - 5, height(tick), text, "right", colour=SLATE)
    middles = _LEFT + slot * (np.arange(count) + 0.5)
    for middle, label in zip(middles[::every], labels[::every], strict=True):
        drawing.label(
            middle, _BOTTOM + 6, shortened(label, room * max(1, lines * 0.9)), width=room, hanging=True
        )
    drawing.label(0, 6, shortened(chart.y_title, WIDTH), "left", WIDTH, SLATE)
    drawing.label(
        (_LEFT + WIDTH) / 2, drawing.height - 5, shortened(chart.x_title, 400), width=WIDTH, colour=SLATE
    )
    return drawing, middles, height


def _bar_width(chart: Chart) -> float:
    return min(0.68 * (WIDTH - _LEFT) / len(chart.data), 90)


def _waterfall(chart: Chart) -> Drawing:
    starts, ends, paints = waterfall_bars(chart)
    drawing, middles, height = _frame(chart, np.r_[0, ends])
    half = _bar_width(chart) / 2
    for place, (x, start, end) in enumerate(zip(middles, starts, ends, strict=True)):
        drawing.box(x - half, height(start), x + half, height(end), paints[place])
        drawing.label(x, height(max(start, end)) - 6, formatted(end - start, chart.format))
        if place + 1 < len(middles):
            drawing.path([(x - half, height(end)), (middles[place + 1] + half, height(end))], GREY)
    return drawing


def _series(chart: Chart, values: np.ndarray, paints: Sequence[str]) -> Drawing:
    overlay = chart.data.iloc[:, :0] if chart.overlay is None else chart.overlay.reindex(chart.data.index)
    above, below = (np.nan_to_num(values).clip(*side).cumsum(axis=1) for side in ((0, None), (None, 0)))
    ends = np.where(values < 0, below, above) if chart.kind == "stacked" else values
    extra = overlay.to_numpy(float, na_value=np.nan)
    drawing, middles, height = _frame(
        chart, np.r_[ends.ravel(), extra.ravel(), [0] * (chart.kind != "lines")]
    )
    if chart.kind == "lines":
        for cells, paint in zip(values.T, paints, strict=True):
            _line(drawing, middles, cells, height, paint)
    else:
        width = _bar_width(chart) / (1 if chart.kind == "stacked" else len(paints))
        widest = max(
            text_width(formatted(value, chart.format)) for value in values.ravel()[:_MOST_BARS_WITH_TEXT]
        )
        labelled = chart.kind == "bars" and values.size <= _MOST_BARS_WITH_TEXT and widest <= width - 2
        for row, column in np.argwhere(np.isfinite(values)):
            left = middles[row] - _bar_width(chart) / 2 + width * column * (chart.kind == "bars")
            end, start = ends[row, column], ends[row, column] - values[row, column]
            drawing.box(left, height(start), left + width, height(end), paints[column])
            if labelled:
                drawing.label(left + width / 2, height(max(end, 0)) - 6, formatted(end, chart.format))
    for cells in extra.T:
        _line(drawing, middles, cells, height, OVERLAY, dashed=True)
    _add_legend(drawing, chart, paints)
    return drawing


def _add_legend(drawing: Drawing, chart: Chart, paints: Sequence[str]) -> None:
    overlay = [] if chart.overlay is None else list(chart.overlay)
    if len(paints) + len(overlay) > 1 and len(paints) <= _MOST_IN_LEGEND:
        for name, paint in zip(chart.data, paints, strict=True):
            drawing.add_legend(name, paint)
    for name in overlay:
        drawing.add_legend(name, OVERLAY, "dashes")


def _line(
    drawing: Drawing, middles: np.ndarray, cells: np.ndarray, height: Scale, paint: str, dashed: bool = False
) -> None:
    """A missing value breaks the line."""
    points = np.c_[middles, [height(cell) for cell in cells]]
    for stretch in np.split(points, np.flatnonzero(~np.isfinite(cells))):
        known = stretch[np.isfinite(stretch[:, 1])]
        drawing.path(known, paint, 1.4, dashed=dashed)
        for x, y in known if len(points) <= 60 else ():
            drawing.marker(x, y, "circle", 4.5, paint)


def _tornado(chart: Chart, values: np.ndarray, paints: Sequence[str]) -> Drawing:
    """The two bars of a row lie one above the other, since both may point the same way."""
    names = [shortened(name, 150) for name in chart.data.index]
    left, right = max(map(text_width, names)) + 66, WIDTH - 56
    step, ticks = min(25, _TALLEST / len(values)), _ticks(np.r_[0, values.ravel()])
    bottom = step * len(values) + 4
    drawing = Drawing(bottom + 28)

    def across(value: float) -> float:
        return left + (right - left) * (value - ticks[0]) / (ticks[-1] - ticks[0])

    for tick, text in zip(ticks, _tick_texts(ticks, chart.format), strict=True):
        drawing.path([(across(tick), 0), (across(tick), bottom)], GRID if tick else GREY)
        drawing.label(across(tick), bottom + 8, text, colour=SLATE)
    drawing.label((left + right) / 2, bottom + 22, shortened(chart.y_title, 300), width=WIDTH, colour=SLATE)
    texts = cell_texts(chart)
    thick = 0.72 * step / len(paints)
    for row, name in enumerate(names):
        drawing.label(0, step * (row + 0.5) + 2, name, "left")
        drawing.path([(0, step * (row + 1) + 2), (WIDTH, step * (row + 1) + 2)], GRID)
        for column, value in enumerate(np.nan_to_num(values[row])):
            top, text = step * (row + 0.14) + 2 + thick * column, texts.iloc[row, column]
            drawing.box(across(0), top, across(value), top + thick, paints[column])
            x = across(value) + (-3 if value < 0 else 3)
            drawing.label(x, top + thick / 2, shortened(text, 110), "right" if value < 0 else "left")
    _add_legend(drawing, chart, paints)
    return drawing


def _heatmap(chart: Chart) -> Drawing:
    values = chart.data.to_numpy(float, na_value=np.nan)
    names = [shortened(name, 130) for name in chart.data.index]
    left, top = max(map(text_width, [*names, shortened(chart.y_title, 130)])) + 12, 36.0
    wide, tall = (WIDTH - left) / values.shape[1], min(24, _TALLEST / len(values))
    drawing = Drawing(top + tall * len(values))
    known = values[np.isfinite(values)]
    shares = (values - known.min()) / (np.ptp(known) or 1) if known.size else values
    texts = cell_texts(chart)
    for (row, column), share in np.ndenumerate(shares):
        x, y, text = left + wide * column, top + tall * row, str(texts.iloc[row, column])
        drawing.box(x + 0.5, y + 0.5, x + wide - 0.5, y + tall - 0.5, _shade(share))
        if tall >= 10 and text_width(text) <= wide * (tall // 10):
            drawing.label(x + wide / 2, y + tall / 2, text, width=wide)
    for row in range(0, len(names), math.ceil(9 / tall)):
        drawing.label(left - 6, top + tall * (row + 0.5), names[row], "right")
    every = math.ceil(30 / wide)
    for column in range(0, values.shape[1], every):
        heading = shortened(chart.data.columns[column], 1.7 * wide * every)
        drawing.label(left + wide * (column + 0.5), top - 11, heading, width=wide * every)
    drawing.label((left + WIDTH) / 2, 6, shortened(chart.x_title, 300), width=WIDTH, colour=SLATE)
    drawing.label(left - 6, top - 11, shortened(chart.y_title, 130), "right", colour=SLATE)
    if chart.cell_text is None and known.size:
        for share, value in ((0, known.min()), (1, known.max())):
            drawing.add_legend(formatted(value, chart.format), _shade(share))
    return drawing


def _shade(share: float) -> str:
    if not math.isfinite(share):
        return "#F4F4F4"
    mixed = (1 - share) * np.array(channels(PALE)) + share * np.array(channels(SKY))
    return f"#{bytes(mixed.round().astype(int).tolist()).hex()}"
