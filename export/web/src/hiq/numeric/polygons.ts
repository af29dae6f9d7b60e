/** Convex polygons, with their corners in either order. */

import { sum } from "./lists.ts";
import { cross, minus, plus, type Point, times } from "./points.ts";

export type Polygon = readonly Point[];

function sides(polygon: Polygon): [Point, Point][] {
  return polygon.map((corner, i) => [corner, polygon[(i + 1) % polygon.length]]);
}

function signedArea(polygon: Polygon): number {
  return sum(sides(polygon).map(([a, b]) => cross(a, b))) / 2;
}

export function area(polygon: Polygon): number {
  return Math.abs(signedArea(polygon));
}

export function isConvex(polygon: Polygon): boolean {
  const steps = sides(polygon).map(([a, b]) => minus(b, a));
  const turns = sides(steps).map(([a, b]) => cross(a, b));
  return turns.every((turn) => turn > 0) || turns.every((turn) => turn < 0);
}

/** The x at which each side crosses the row `y`. */
export function crossings(polygon: Polygon, y: number): number[] {
  const crossing = sides(polygon).filter(([a, b]) => a.y <= y !== b.y <= y);
  return crossing.map(([a, b]) => a.x + ((b.x - a.x) * (y - a.y)) / (b.y - a.y));
}

/** Cuts `subject` along each side of `window`. */
export function intersection(subject: Polygon, window: Polygon): Polygon {
  const sense = signedArea(window);
  for (const [a, b] of sides(window)) {
    subject = sides(subject).flatMap(([from, to]) => {
      const [start, end] = [from, to].map((p) => sense * cross(minus(b, a), minus(p, a)));
      const kept = start >= 0 ? [from] : [];
      if (start * end < 0) kept.push(plus(from, times(minus(to, from), start / (start - end))));
      return kept;
    });
  }
  return subject;
}
