"""The parts of a diagram. Units are inches, downwards."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.patches import FancyBboxPatch

from .style import BLUE, INK
from .text import LINE

Point = tuple[float, float]


def height(*texts: str) -> float:
    return LINE * sum(text.count("\n") + 1 for text in texts if text) + 0.14


def box(axes: Axes, center: Point, size: Point, name: str, detail: str, *, final: bool) -> None:
    """A name with a line of detail under it. A box where people end up is gray."""
    (x, y), (wide, high) = center, size
    face, edge = ("#EEEEEE", "#777777") if final else ("#E3F0F8", BLUE)
    corner = (x - wide / 2, y - high / 2)
    axes.add_artist(
        FancyBboxPatch(corner, wide, high, "round,pad=0,rounding_size=0.06", facecolor=face, edgecolor=edge)
    )
    top = y - height(name, detail) / 2 + 0.08
    axes.text(x, top, name, ha="center", va="top")
    if detail:
        axes.text(x, top + LINE * (name.count("\n") + 1), detail, ha="center", va="top", color="#555555", fontsize=8)


def arrow(axes: Axes, corners: Sequence[Point], color: str = INK) -> None:
    """Along horizontal and vertical stretches, with its head at the last corner."""
    (x0, y0), (x1, y1) = corners[-2:]
    across, down = (0.035 * (int(end > start) - int(end < start)) for start, end in ((x0, x1), (y0, y1)))
    head = (x1 - across, y1 - down)
    marker = ">" if across > 0 else "<" if across < 0 else "v" if down > 0 else "^"
    xs, ys = zip(*corners[:-1], head, strict=True)
    axes.plot(xs, ys, color=color, linewidth=1, marker=marker, markevery=[-1])
