"""A cactus plot as SVG: for each tool, how many models it solves within a time for each."""

from __future__ import annotations

import math
from html import escape

WIDTH, HEIGHT = 760, 420
LEFT, RIGHT, TOP, BOTTOM = 60, 560, 20, 370
SHORTEST_SECONDS = 0.01
# Okabe and Ito's colours, which people with colour blindness can tell apart.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"]


def label(x: float, y: float, anchor: str, text: str, more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{more}>{escape(text)}</text>'


def line(points: list[tuple[float, float]], style: str) -> str:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return f'<polyline points="{path}" fill="none" {style}/>'


def cactus(times: dict[str, list[float]], timeout: float) -> str:
    most = max([1, *(len(seconds) for seconds in times.values())])
    spacing: int = next(s * 10**e for e in range(9) for s in (1, 2, 5) if 8 * s * 10**e >= most)
    top = spacing * math.ceil(most / spacing)
    decades = math.log10(max(timeout, 2 * SHORTEST_SECONDS) / SHORTEST_SECONDS)

    def x_of(seconds: float) -> float:
        return LEFT + (RIGHT - LEFT) * math.log10(max(seconds / SHORTEST_SECONDS, 1)) / decades

    def y_of(count: int) -> float:
        return BOTTOM - (BOTTOM - TOP) * count / top

    parts = ['<rect width="100%" height="100%" fill="white"/>']
    for count in range(0, top + 1, spacing):
        parts.append(line([(LEFT, y_of(count)), (RIGHT, y_of(count))], 'stroke="#ddd"'))
        parts.append(label(LEFT - 8, y_of(count) + 4, "end", str(count)))
    for decade in range(int(decades + 1e-9) + 1):
        mark = SHORTEST_SECONDS * 10**decade
        parts.append(line([(x_of(mark), TOP), (x_of(mark), BOTTOM)], 'stroke="#ddd"'))
        parts.append(label(x_of(mark), BOTTOM + 18, "middle", f"{mark:g}"))
    parts.append(label((LEFT + RIGHT) / 2, HEIGHT - 10, "middle", "Seconds for each model"))
    parts.append(
        label(-(TOP + BOTTOM) / 2, 18, "middle", "Models solved", ' transform="rotate(-90)"')
    )

    for place, (tool, seconds) in enumerate(times.items()):
        style = f'stroke="{COLOURS[place % len(COLOURS)]}" stroke-width="2"'
        style += ' stroke-dasharray="5 3"' if place >= len(COLOURS) else ""
        stairs = [
            (x_of(time), y_of(count + rise))
            for count, time in enumerate(sorted(seconds))
            for rise in (0, 1)
        ]
        parts.append(line([(LEFT, BOTTOM), *stairs, (RIGHT, y_of(len(seconds)))], style))
        y = TOP + 10 + 20 * place
        parts.append(line([(RIGHT + 12, y), (RIGHT + 32, y)], style))
        parts.append(label(RIGHT + 38, y + 4, "start", f"{tool} ({len(seconds)})"))

    size = f'width="{WIDTH}" height="{HEIGHT}" font-family="sans-serif" font-size="12"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size}>', *parts, "</svg>\n"])
