"""On a virtual machine the hypervisor may give the cores to others for a while, which spoils a measurement."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

Figure = TypeVar("Figure")

MOST_STOLEN = 0.05
ATTEMPTS = 4


def _stolen_and_all_ticks() -> tuple[int, int]:
    ticks = [int(word) for word in Path("/proc/stat").read_text().split(maxsplit=9)[1:9]]
    return ticks[-1], sum(ticks)


def undisturbed(measure: Callable[[], Figure]) -> Figure:
    """Measures again while too much time was stolen. The figure itself has no say in which attempt counts."""
    attempts = []
    for _ in range(ATTEMPTS):
        stolen_before, all_before = _stolen_and_all_ticks()
        figure = measure()
        stolen_after, all_after = _stolen_and_all_ticks()
        share = (stolen_after - stolen_before) / max(1, all_after - all_before)
        if share <= MOST_STOLEN:
            return figure
        attempts.append((share, figure))
    share, figure = min(attempts, key=lambda attempt: attempt[0])
    print(f"warning: the hypervisor took {share:.0%} of the cores during the quietest attempt", file=sys.stderr)
    return figure
