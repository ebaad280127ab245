"""Plane geometry on complex numbers: curves as points, and rings as areas."""

from __future__ import annotations

import cmath
import math
from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

Point = complex

STEPS_PER_TURN = 72
STEPS_PER_SPAN = 12


@dataclass(frozen=True)
class Transform:
    """The images of the two axes and of the origin."""

    x: complex = 1
    y: complex = 1j
    origin: Point = 0

    @staticmethod
    def placing(base: Point, position: Point, turn: complex, scales: tuple[float, float] = (1, 1)) -> Transform:
        return Transform(turn * scales[0], 1j * turn * scales[1], position).after(Transform(origin=-base))

    def __call__(self, point: Point) -> Point:
        return self.origin + self.x * point.real + self.y * point.imag

    def after(self, first: Transform) -> Transform:
        linear = Transform(self.x, self.y)
        return Transform(linear(first.x), linear(first.y), self(first.origin))


def unit(angle: float) -> complex:
    return cmath.rect(1, angle)


def points_of(pairs: list[list[float]]) -> list[Point]:
    return [complex(*pair) for pair in pairs]


def course(kind: str, curve: dict[str, Any]) -> list[Point]:
    """`curve` has the attributes of the `drawing` schema's entity `kind`. A ray has no points."""
    match kind:
        case "line":
            return points_of([curve["start"], curve["finish"]])
        case "circle" | "arc" | "ellipse":
            radii = curve.get("radius") or curve["major_radius"], curve.get("radius") or curve["minor_radius"]
            placed = Transform.placing(0, complex(*curve["centre"]), unit(curve.get("rotation", 0)), radii)
            start, end = curve.get("start_angle") or 0, curve.get("end_angle") or 0
            return [placed(unit(start) * point) for point in _turn((end - start) % math.tau or math.tau)]
        case "polyline":
            points = points_of(curve["points"] + curve["points"][: int(curve["closed"])])
            segments = zip(pairwise(points), curve["bulges"] or [0] * len(points), strict=False)
            return points[:1] + [point for (a, b), bulge in segments for point in _bulged(a, b, bulge)]
        case "spline":
            return _spline(curve)
    return []


def _turn(sweep: float) -> list[Point]:
    """On the unit circle, from 1."""
    steps = max(2, math.ceil(abs(sweep) / math.tau * STEPS_PER_TURN))
    return [unit(sweep * step / steps) for step in range(steps + 1)]


def _bulged(start: Point, end: Point, bulge: float) -> list[Point]:
    """Without the start."""
    if abs(bulge) < 1e-9:
        return [end]
    arc = _turn(4 * math.atan(bulge))
    return [start + (end - start) * (point - 1) / (arc[-1] - 1) for point in arc[1:]]


def _spline(spline: dict[str, Any]) -> list[Point]:
    degree: int = spline["degree"]
    points = points_of(spline["control_points"])
    weights = spline["weights"] or [1.0] * len(points)
    knots = [knot for knot, count in zip(spline["knots"], spline["multiplicities"], strict=True) for _ in range(count)]

    def de_boor(values: list[complex], at: float) -> complex:
        first = bisect_right(knots, at, degree, len(points)) - 1 - degree
        row = values[first : first + degree + 1]
        for level in range(1, degree + 1):
            for index in range(degree, level - 1, -1):
                low, high = knots[first + index], knots[first + index + degree + 1 - level]
                row[index] = row[index - 1] + (row[index] - row[index - 1]) * (at - low) / (high - low or 1)
        return row[degree]

    borders = sorted(set(knots[degree : len(points) + 1]))
    stops = [a + (b - a) * step / STEPS_PER_SPAN for a, b in pairwise(borders) for step in range(STEPS_PER_SPAN)]
    weighted = [point * weight for point, weight in zip(points, weights, strict=True)]
    return [de_boor(weighted, at) / de_boor(weights, at) for at in stops + borders[-1:]]


def areas(rings: list[list[Point]]) -> list[list[list[Point]]]:
    """What lies in an odd number of rings. Each area is a closed anticlockwise ring, then its holes."""
    closed = [ring if ring[0] == ring[-1] else ring + ring[:1] for ring in rings if len(ring) > 2]
    closed = sorted(filter(_signed_area, closed), key=lambda ring: -abs(_signed_area(ring)))
    found: list[list[list[Point]]] = []
    for index, ring in enumerate(closed):
        probe = (ring[0] + ring[1]) / 2
        is_hole = sum(_holds(larger, probe) for larger in closed[:index]) % 2 == 1
        oriented = ring[:: -1 if (_signed_area(ring) > 0) == is_hole else 1]
        owner = next((area for area in reversed(found) if _holds(area[0], probe)), None) if is_hole else None
        if owner:
            owner.append(oriented)
        else:
            found.append([oriented])
    return found


def _signed_area(ring: list[Point]) -> float:
    return sum(((a - ring[0]).conjugate() * (b - ring[0])).imag for a, b in pairwise(ring)) / 2


def _holds(ring: list[Point], point: Point) -> bool:
    crossed = ((a - point, b - point) for a, b in pairwise(ring) if (a.imag > point.imag) != (b.imag > point.imag))
    return sum(a.real - a.imag * (b - a).real / (b - a).imag > 0 for a, b in crossed) % 2 == 1
