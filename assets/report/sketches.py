"""Small plots as SVG data addresses, drawn from a template because a plotting library is slow to import."""

import base64
from collections.abc import Callable

import polars as pl

from assets.report.templating import template

_MOST_BARS = 12
_MOST_POINTS = 30
_LABEL_LENGTH = 22


def bars(points: pl.DataFrame, title: str, remark: str) -> str:
    """A bar for each of the first rows of label and value."""
    rows = points.head(_MOST_BARS).rows()
    values = [0, *(value for _, value in rows)]
    across = _scale(min(values), max(values), 160, 408)
    drawn = [
        {
            "label": _label(label),
            "value": value,
            "left": across(min(value, 0)),
            "right": across(max(value, 0)),
        }
        for label, value in rows
    ]
    return _address(title=title, remark=remark, height=52 + 16 * len(rows), bars=drawn, lines=[])


def lines(points: pl.DataFrame, title: str, remark: str) -> str:
    """A line for each series, from rows of series, x and y."""
    series, x, y = points.columns
    xs, ys = points[x].to_list(), [0, *points[y].to_list()]
    across, up = _scale(min(xs), max(xs), 56, 380), _scale(min(ys), max(ys), 200, 48)
    drawn = []
    for (label,), rows in points.group_by(series, maintain_order=True):
        kept = [*rows.gather_every(rows.height // _MOST_POINTS + 1).rows(), rows.row(-1)]
        drawn.append({"label": _label(label), "points": " ".join(f"{across(a)},{up(b)}" for _, a, b in kept)})
    return _address(
        title=title,
        remark=remark,
        height=236,
        bars=[],
        lines=drawn,
        x_title=x,
        x_ticks={value: across(value) for value in (min(xs), max(xs))},
        y_ticks={up(value): value for value in (min(ys), (min(ys) + max(ys)) / 2, max(ys))},
    )


def _scale(least: float, most: float, start: int, end: int) -> Callable[[float], int]:
    return lambda value: round(start + (end - start) * (value - least) / (most - least or 1))


def _label(value: object) -> str:
    text = "".join(character if character.isprintable() else " " for character in str(value))
    return text if len(text) <= _LABEL_LENGTH else text[: _LABEL_LENGTH - 1] + "…"


def _address(**parts: object) -> str:
    return (
        "data:image/svg+xml;base64,"
        + base64.b64encode(template("sketch.svg").render(parts).encode()).decode()
    )
