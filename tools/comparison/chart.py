"""The headline ratios as an SVG bar chart."""

import math

from tools.comparison.targets import Ratio

WIDTH = 720
ROW = 24
LABELS = 330
COLOURS = {"PostgreSQL": "#33679b", "DuckDB": "#c98a00", "Hyper": "#3d8b6a"}


def render(ratios: list[Ratio]) -> str:
    """Bars start at 1, on a logarithmic scale."""
    shown = [ratio for ratio in ratios if ratio.is_headline]
    low = min(1, *(ratio.value for ratio in shown))
    high = max(2, *(ratio.value for ratio in shown))
    height = ROW * (len(shown) + 3)

    def x(value: float) -> float:
        return LABELS + (WIDTH - LABELS - 60) * math.log(value / low) / math.log(high / low)

    def text(left: float, top: float, words: str, anchor: str = "start") -> str:
        return f'<text x="{left:.0f}" y="{top:.0f}" text-anchor="{anchor}">{words}</text>'

    parts = [text(12, ROW, "firn's speed as a multiple of each peer's, on the same cores (logarithmic scale)")]
    for tick in (tick for tick in (1, 2, 5, 10, 20, 50) if tick <= high):
        parts.append(f'<path d="M{x(tick):.0f} {ROW * 1.5} V{height - ROW}" stroke="#ddd"/>')
        parts.append(text(x(tick), height - 8, f"{tick}×", "middle"))
    for row, ratio in enumerate(shown, 2):
        left, right = sorted((x(1), x(ratio.value)))
        size = f'width="{right - left:.0f}" height="{ROW - 8}"'
        parts.append(f'<rect x="{left:.0f}" y="{ROW * row - 6}" {size} fill="{COLOURS[ratio.peer]}"/>')
        parts.append(text(LABELS - 10, ROW * row + 7, f"{ratio.work}, against {ratio.peer}", "end"))
        parts.append(text(right + 6, ROW * row + 7, f"{ratio.value:.1f}×"))
    frame = f'viewBox="0 0 {WIDTH} {height}" width="{WIDTH}" font-family="sans-serif" font-size="12" fill="#222"'
    background = '<rect width="100%" height="100%" fill="#fff"/>'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {frame}>', background, *parts, "</svg>", ""])
