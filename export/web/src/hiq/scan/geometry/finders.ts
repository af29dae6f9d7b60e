/** Finder patterns: each candidate's sub-pixel center and shape, from edges along rays. */

import { addOuter, addScaled, Cholesky, zeros } from "../../numeric/linalg.ts";
import { argmax, clamp, dot, range, sortedBy, sum } from "../../numeric/lists.ts";
import { planeOf } from "../../numeric/planes.ts";
import * as points from "../../numeric/points.ts";
import { type Axes, moduleSize, type Point, point, times, toPixels } from "../../numeric/points.ts";
import type { Candidate } from "./candidates.ts";
import { correlation, darkness, Ink, type Pyramid } from "./pyramid.ts";

const LEAST_FIRST_SCORE = 0.45;
const LEAST_SCORE = 0.55;
const CLEAR_SCORE = 0.87;

// A rough pass on every candidate, then a fine one along the sides of those that remain.
const RAYS = directions(16);
const SQUARE_RAYS = directions(24).map((ray) => {
  return times(ray, 1 / Math.max(Math.abs(ray.x), Math.abs(ray.y)));
});
const RADII = range(23).map((i) => 0.5 + 0.25 * i);
const RING_MODULES = 2.5; // from the center to the outline that the rays trace
const SCALES = 24;
const scaleAt = (step: number) => 0.55 * (1.6 / 0.55) ** (step / (SCALES - 1));
const MODULES = points.squareGrid(range(9).map((i) => i - 4));
const MODULE_OFFSETS = points.packed(MODULES);
// A finder has a separator on two sides that meet. Without it, a letter o would pass for one.
const WITH_SEPARATOR = points.squareGrid([-4, 4]).map(({ x, y }) => {
  const kept = range(MODULES.length).filter((i) => MODULES[i].x !== x && MODULES[i].y !== y);
  const rings = kept.map((i) => Math.max(Math.abs(MODULES[i].x), Math.abs(MODULES[i].y)));
  return { kept, template: Float32Array.from(rings, (ring) => +[0, 1, 3].includes(ring)) };
});

/** For each scale, the answer to a finder's three edges. The weights make ink spread cancel. */
const EDGE_FILTERS = Float64Array.from(
  range(SCALES).flatMap((step) => {
    const slopes = RADII.slice(1).map((radius, i) => {
      const midpoint = (radius + RADII[i]) / 2 / scaleAt(step);
      const edge = (at: number) => Math.exp(-(((midpoint - at) / 0.4) ** 2));
      return edge(2.5) - 0.5 * edge(1.5) - 0.5 * edge(3.5);
    });
    const padded = [0, ...slopes, 0];
    return RADII.map((_, i) => padded[i] - padded[i + 1]);
  }),
);

export interface Finder {
  readonly center: Point;
  readonly axes: Axes;
  readonly ink: Ink;
  /** The correlation with an ideal finder, or 0 for one that is guessed and not seen. */
  readonly score: number;
}

/** Whether chance patterns seldom look this good. */
export function isClear(finder: Finder): boolean {
  return finder.score > CLEAR_SCORE;
}

/** Without those that repeat an earlier one. */
export function eachOnce(finders: readonly Finder[]): Finder[] {
  return distinct(finders, polarity);
}

export function fitFinders(pyramid: Pyramid, candidates: Candidate[]): Finder[] {
  const rough = candidates.map(({ center, axes, ink }) => ({ center, axes, ink, score: 0 }));
  let finders = distinct(rough, ({ ink }) => ink);
  for (const [rays, least] of [
    [RAYS, LEAST_FIRST_SCORE],
    [SQUARE_RAYS, LEAST_SCORE],
  ] as const) {
    const offsets = points.packed(rays.flatMap((ray) => RADII.map((radius) => times(ray, radius))));
    const good = finders
      .map((finder) => fitted(pyramid, finder, rays, offsets))
      .filter(({ score }) => score > least);
    // Of two views of one finder, prefer the one that also shows colored alignment patterns.
    const ranked = sortedBy(good, ({ score, ink }) => -score - 0.05 * +(ink === Ink.AnyChannel));
    finders = eachOnce(ranked);
  }
  return finders;
}

export const polarity = ({ ink }: Finder) => +(ink === Ink.Lighter);

function directions(count: number): Point[] {
  const angles = range(count).map((i) => ((i + 0.5) * 2 * Math.PI) / count);
  return angles.map((angle) => point(Math.cos(angle), Math.sin(angle)));
}

/** Those with no earlier one of their kind and size in the same place. */
function distinct(finders: readonly Finder[], kind: (finder: Finder) => number): Finder[] {
  const sizes = finders.map(({ axes }) => moduleSize(axes));
  const byX = sortedBy(range(finders.length), (i) => finders[i].center.x);
  const repeated = new Set<number>();
  byX.forEach((a, rank) => {
    for (let next = rank + 1; next < byX.length; next++) {
      const b = byX[next];
      if (finders[b].center.x - finders[a].center.x >= sizes[a]) break;
      const near = Math.abs(finders[b].center.y - finders[a].center.y) < sizes[a];
      const alike = Math.abs(sizes[a] - sizes[b]) < 0.2 * (sizes[a] + sizes[b]);
      if (near && alike && kind(finders[a]) === kind(finders[b])) repeated.add(Math.max(a, b));
    }
  });
  return finders.filter((_, i) => !repeated.has(i));
}

function fitted(pyramid: Pyramid, finder: Finder, rays: Point[], offsets: Float32Array): Finder {
  const profiles = darknessAt(pyramid, finder, offsets);
  const { shift, shape } = fitSquare(rays.map((ray, i) => times(ray, rayScale(profiles, i))));
  const moved: Finder = {
    ...finder,
    center: points.plus(finder.center, toPixels(times(shift, RING_MODULES), finder.axes)),
    axes: points.composed(shape, finder.axes),
  };
  const modules = darknessAt(pyramid, moved, MODULE_OFFSETS);
  const scores = WITH_SEPARATOR.map(({ kept, template }) => {
    const seen = planeOf(kept.length, (i) => modules[kept[i]]);
    return correlation(seen, template);
  });
  return { ...moved, score: Math.max(...scores) };
}

export function darknessAt(pyramid: Pyramid, { center, axes, ink }: Finder, offsets: Float32Array) {
  const level = pyramid.levelFor(moduleSize(axes));
  return darkness(pyramid.sample(points.around(center, axes, offsets), level), ink);
}

/** How much larger than assumed the finder is along one ray. */
function rayScale(profiles: Float32Array, ray: number): number {
  const taps = RADII.length;
  const responses: number[] = [];
  for (let step = 0; step < SCALES; step++) {
    let total = 0;
    for (let i = 0; i < taps; i++)
      total += profiles[ray * taps + i] * EDGE_FILTERS[step * taps + i];
    responses.push(total);
  }
  const peak = argmax(responses.slice(1, -1)) + 1;
  return scaleAt(peak + parabolaPeak(responses[peak - 1], responses[peak], responses[peak + 1]));
}

/** Where, within half a step of `at`, the parabola through three values peaks. */
export function parabolaPeak(before: number, at: number, after: number): number {
  return clamp((after - before) / Math.max(4 * at - 2 * (before + after), 1e-9), -0.5, 0.5);
}

/** Center and axes of the parallelogram through an outline, ignoring stray rays. */
function fitSquare(outline: readonly Point[]): { shift: Point; shape: Axes } {
  const lengths = outline.map(points.length);
  const longest = 1.45 * sortedBy(lengths, Number)[lengths.length / 2];
  // A square's outline has a fourth harmonic that peaks at its corners.
  const harmonic = (wave: (angle: number) => number) =>
    sum(outline.map(({ x, y }, i) => -Math.min(lengths[i], longest) * wave(4 * Math.atan2(y, x))));
  const turn = Math.atan2(harmonic(Math.sin), harmonic(Math.cos)) / 4;
  const [cos, sin] = [Math.cos(turn), Math.sin(turn)];

  // Each of the two maps takes a point's x, y and 1 to one coordinate on the unit square.
  const terms = outline.map(({ x, y }) => Float64Array.of(x, y, 1));
  let maps: Float64Array[] = [Float64Array.of(cos, sin, 0), Float64Array.of(-sin, cos, 0)];
  for (let round = 0; round < 3; round++) {
    const units = maps.map((map) => terms.map((term) => dot(term, map)));
    maps = units.map((unit, axis) => {
      const gram = zeros(3, 3);
      const moment = new Float64Array(3);
      terms.forEach((term, i) => {
        const onSide = Math.abs(unit[i]) >= Math.abs(units[1 - axis][i]);
        const trust = round ? 1 / (1 + ((Math.abs(unit[i]) - 1) / 0.07) ** 2) : 1;
        const weight = (onSide ? trust : 0) + 1e-4;
        addOuter(gram, term, weight);
        addScaled(moment, term, weight * (onSide ? Math.sign(unit[i]) : unit[i]));
      });
      return new Cholesky(gram).solve(moment);
    });
  }
  const [byX, byY, offset] = [0, 1, 2].map((term) => point(maps[0][term], maps[1][term]));
  const identity: Axes = [point(1, 0), point(0, 1)];
  const linear: Axes = moduleSize([byX, byY]) < 0.2 ? identity : [byX, byY];
  return {
    shift: times(points.toModules(offset, linear), -1),
    shape: [points.toModules(identity[0], linear), points.toModules(identity[1], linear)],
  };
}
