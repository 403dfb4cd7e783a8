"""Performance profiles (Dolan and Moré) as SVG: the share of problems solved within a factor of the best."""

from collections.abc import Iterator
from html import escape
from math import log2

from solving.race import BEST, CUT_OFF, Result
from solving.solvers import OURS
from solving.wording import NAMES

_COLOURS = {OURS: "#0b6bcb", BEST: "#d9530f", "ipx": "#8a63b8", "simplex": "#3f9a6b", "hipo": "#8a8f98"}
_WIDTH, _HEIGHT, _LEFT, _TOP, _PANEL = 250, 180, 50, 34, 316
_DOUBLINGS = 5


def factors(results: list[Result], solver: str) -> list[float]:
    """Its time over the fastest of all, on each problem that it gets right, in rising order."""
    right = [result for result in results if result.is_right(solver)]
    return sorted(each.cost(solver) / min(each.cost(OURS), each.cost(BEST)) for each in right)


def profile_svg(sets: dict[str, list[Result]]) -> str:
    """A panel for each set. A single peer has a curve only if none of its runs was cut off."""
    everything = [result for results in sets.values() for result in results]
    peers = everything[0].peers
    is_whole = all(run.status != CUT_OFF for result in everything for run in result.runs.values())
    solvers = [OURS, BEST, *(peers if is_whole and len(peers) > 1 else [])]
    width, height = _PANEL * len(sets), _TOP + _HEIGHT + 48
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" role="img"'
        f' viewBox="0 0 {width} {height}" font-family="system-ui, sans-serif" font-size="11" fill="#444">',
        "<title>Share of problems solved within a factor of the fastest time</title>",
        '<rect width="100%" height="100%" rx="6" fill="#fff"/>',
    ]
    for position, (name, results) in enumerate(sets.items()):
        parts.append(f'<g transform="translate({_LEFT + position * _PANEL} {_TOP})">')
        parts += _axes(f"{escape(name)}, {len(results)} problems")
        parts += [_curve(results, solver) for solver in reversed(solvers)]
        parts += _legend(solvers) if position == 0 else []
        parts.append("</g>")
    return "\n".join([*parts, "</svg>\n"])


def _axes(title: str) -> Iterator[str]:
    yield f'<text y="-14" font-size="13" font-weight="600" fill="#111">{title}</text>'
    for share in range(0, 101, 25):
        y = _HEIGHT * (1 - share / 100)
        yield f'<path d="M0 {y:g}H{_WIDTH}" stroke="{"#e6e8eb" if share else "#888"}"/>'
        yield f'<text x="-6" y="{y + 4:g}" text-anchor="end">{share}%</text>'
    for doubling in range(_DOUBLINGS + 1):
        x = _WIDTH * doubling / _DOUBLINGS
        yield f'<path d="M{x:g} {_HEIGHT}v4" stroke="#888"/>'
        yield f'<text x="{x:g}" y="{_HEIGHT + 17}" text-anchor="middle">{2**doubling}×</text>'
    label = "solved within this factor of the fastest"
    yield f'<text x="{_WIDTH / 2:g}" y="{_HEIGHT + 36}" text-anchor="middle">{label}</text>'


def _curve(results: list[Result], solver: str) -> str:
    heights = {0: float(_HEIGHT)}
    for count, factor in enumerate(factors(results, solver), 1):
        if (x := round(_WIDTH * log2(factor) / _DOUBLINGS)) <= _WIDTH:
            heights[x] = round(_HEIGHT * (1 - count / len(results)), 1)
    steps = "".join(f"H{x}V{y:g}" for x, y in heights.items() if x)
    return f'<path d="M0 {heights[0]:g}{steps}H{_WIDTH}" {_pen(solver)}/>'


def _legend(solvers: list[str]) -> Iterator[str]:
    for position, solver in enumerate(solvers):
        y = _HEIGHT - 15 * (len(solvers) - position) + 3
        yield f'<path d="M{_WIDTH - 135} {y}h16" {_pen(solver)}/>'
        yield f'<text x="{_WIDTH - 113}" y="{y + 4}">{NAMES[solver]}</text>'


def _pen(solver: str) -> str:
    width = 2.2 if solver in (OURS, BEST) else 1
    return f'fill="none" stroke="{_COLOURS[solver]}" stroke-width="{width}" stroke-linejoin="round"'
