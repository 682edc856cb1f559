"""Draws the README's chart, with Matplotlib (the `bench` extra)."""

from collections.abc import Sequence
from importlib import import_module
from typing import NamedTuple

_KINDS = {
    "loops": ("arithmetic built from loops", "#2f6fde"),
    "repeats": ("recursion that repeats itself", "#14917a"),
    "plain": ("nothing to solve", "#8a8f98"),
}


class Bar(NamedTuple):
    workload: str
    kind: str
    speed_up: float


def draw(bars: Sequence[Bar], path: str) -> None:
    plot = import_module("matplotlib.pyplot")
    # With text as text and fixed ids, the file is small and changes only with the figures.
    plot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "simplc"})
    figure, axes = plot.subplots(figsize=(7.5, 1.2 + 0.28 * len(bars)), layout="constrained")
    for kind, (meaning, colour) in _KINDS.items():
        group = sorted((bar for bar in bars if bar.kind == kind), key=lambda bar: -bar.speed_up)
        # A ratio's bar starts at 1, so a slower program points left.
        lengths = [bar.speed_up - 1 for bar in group]
        axes.barh([bar.workload for bar in group], lengths, left=1, color=colour, label=meaning)
    for bar in bars:
        digits = 2 if bar.speed_up < 10 else 0
        axes.text(
            max(bar.speed_up, 1) * 1.08, bar.workload, f"{bar.speed_up:.{digits}f}x", va="center"
        )
    axes.set_xscale("log")
    axes.set_xlim(0.5, 2.5 * max(1, *(bar.speed_up for bar in bars)))
    axes.xaxis.set_major_formatter("{x:g}x")
    axes.set_xlabel("speed-up over the fastest of gcc and clang at -O3 -march=native (log scale)")
    axes.axvline(1, color="black", linewidth=0.8)
    axes.invert_yaxis()
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.legend(loc="lower right", frameon=False)
    figure.savefig(path, metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"]))
