/** Finders that are drawn as a disc within eight dots, and so have no ring for runs to cross. */

import { argmax, mean, range, sortedBy, sum } from "../../numeric/lists.ts";
import * as planes from "../../numeric/planes.ts";
import * as points from "../../numeric/points.ts";
import { type Axes, length, plus, type Point, point, times } from "../../numeric/points.ts";
import { scratch } from "../../numeric/scratch.ts";
import { binarize, darkestChannel } from "./binarize.ts";
import { affordableLevels } from "./candidates.ts";
import { darknessAt, eachOnce, type Finder } from "./finders.ts";
import { correlation, Ink, type Pyramid } from "./pyramid.ts";
import type { Crop, Regions } from "./regions.ts";

const WINDOW_PX = 28;
const SMALLEST_DISC_PX = 6;
const LARGEST_DISC_PX = 16;
const MOST_MISSHAPE = 0.25; // of a blob's area against that of the ellipse in its box
const LEAST_MATCH = 0.4;
const LEAST_SCORE = 0.75;
const PULL_MODULES = 0.6; // how far around its place a dot is sought

const blobs = scratch(Int32Array);

const square = (reach: number, step: number) =>
  points.squareGrid(range((2 * reach) / step + 1).map((i) => i * step - reach));
const outward = ({ x, y }: Point) => Math.max(Math.abs(x), Math.abs(y));
const DOTS = square(3, 3).filter(outward);
const DISC = square(2, 0.25).filter((at) => length(at) < 2.1);
const PATCH = square(5, 0.5).filter((at) => length(at) >= 1.9 && length(at) < 5.1);
const NEAR = square(1, 0.25);
const MODULES = square(4, 1);
const TEMPLATE = Float32Array.from(
  MODULES,
  (at) => +(outward(at) <= 1 || (at.x % 3 === 0 && at.y % 3 === 0)),
);
const [AT_DISC, AT_PATCH, AT_MODULES] = [DISC, PATCH, MODULES].map(points.packed);
const AT_DOTS = DOTS.map((each) => points.packed(NEAR.map((offset) => plus(each, offset))));
// Each way that the dots may lie around a disc three units wide.
const POSES = [0.82, 0.91, 1.0, 1.1, 1.21].flatMap((scale) =>
  range(12).map((step): Axes => {
    const [cos, sin] = [Math.cos, Math.sin].map((wave) => scale * wave((step * Math.PI) / 24));
    return [point(cos, sin), point(-sin, cos)];
  }),
);

/** Dark at the dots and light between them, of unit length. The data beyond counts for nothing. */
const POSE_TEMPLATES = POSES.map((pose) => {
  const places = PATCH.map((at) => points.toModules(at, pose));
  const dots = places.map((at) =>
    sum(DOTS.map((each) => Math.exp(-((length(points.minus(at, each)) / PULL_MODULES) ** 2)))),
  );
  const within = places.map((at) => outward(at) < 4.2);
  const middle = mean(dots.filter((_, i) => within[i]));
  const template = Float32Array.from(dots, (value, i) => (within[i] ? value - middle : 0));
  const norm = Math.hypot(...template);
  return template.map((value) => value / norm);
});

export function findDottedFinders(pyramid: Pyramid, regions: Regions): Finder[] {
  const discs = affordableLevels(pyramid).flatMap((depth) =>
    regions.search(depth, (crop) => findDiscs(crop, 2 ** depth)),
  );
  const found = discs.flatMap((disc) => (regions.isFree(disc.center) ? fit(pyramid, disc) : []));
  return eachOnce(sortedBy(found, ({ score }) => -score));
}

/** Each round dark blob, as a finder's core. */
function findDiscs(crop: Crop, scale: number): Finder[] {
  const { width, origin } = crop;
  const binary = binarize(darkestChannel(crop), width, WINDOW_PX);
  const blob = blobs(binary.length);
  const discs: Finder[] = [];
  let area = 0;
  const take = (at: number) => {
    if (at < 0 || at >= binary.length || !binary[at]) return;
    binary[at] = 0;
    blob[area++] = at;
  };
  for (let start = binary.indexOf(1); start >= 0; start = binary.indexOf(1, start), area = 0) {
    let [left, right, bottom, xs, ys] = [width, 0, 0, 0, 0];
    take(start);
    for (let i = 0; i < area; i++) {
      const x = blob[i] % width;
      const y = (blob[i] - x) / width;
      left = Math.min(left, x);
      right = Math.max(right, x);
      bottom = Math.max(bottom, y);
      xs += x + 0.5;
      ys += y + 0.5;
      if (x > 0) take(blob[i] - 1);
      if (x < width - 1) take(blob[i] + 1);
      take(blob[i] - width);
      take(blob[i] + width);
    }
    const [across, down] = [right + 1 - left, bottom + 1 - Math.floor(start / width)];
    if (Math.min(across, down) < SMALLEST_DISC_PX || Math.max(across, down) > LARGEST_DISC_PX)
      continue;
    if (Math.abs(area - (Math.PI / 4) * across * down) >= MOST_MISSHAPE * area) continue;
    const center = point(
      (origin.x + xs / area) * scale - 0.5,
      (origin.y + ys / area) * scale - 0.5,
    );
    const axes = [point((across * scale) / 3, 0), point(0, (down * scale) / 3)] as const;
    discs.push({ center, axes, ink: Ink.AnyChannel, score: 0 });
  }
  return discs;
}

function fit(pyramid: Pyramid, disc: Finder): Finder[] {
  let { axes } = disc;
  const look = (at: Float32Array) => darknessAt(pyramid, { ...disc, axes }, at);
  axes = points.composed(ellipse(look(AT_DISC)), axes);
  const patch = look(AT_PATCH);
  const pose = argmax(POSE_TEMPLATES.map((template) => planes.dot(patch, template)));
  if (correlation(patch, POSE_TEMPLATES[pose]) <= LEAST_MATCH) return [];
  axes = points.composed(POSES[pose], axes);
  for (let round = 0; round < 3; round++) {
    // Each dot pulls the axes toward its center of darkness.
    const seen = AT_DOTS.map((near) => centerOfDarkness(look(near), near));
    const norm = sum(DOTS.map(({ x }) => x * x));
    const along = (axis: "x" | "y") =>
      seen.map((at, i) => times(at, DOTS[i][axis] / norm)).reduce(plus);
    axes = points.composed([along("x"), along("y")], axes);
  }
  const score = correlation(look(AT_MODULES), TEMPLATE);
  return score > LEAST_SCORE ? [{ ...disc, axes, score }] : [];
}

function centerOfDarkness(values: Float32Array, places: Float32Array): Point {
  const middle = planes.mean(values);
  let [x, y, weights] = [0, 0, 0];
  for (let i = 0; i < values.length; i++) {
    const weight = Math.max(values[i] - middle, 1e-6);
    x += weight * places[2 * i];
    y += weight * places[2 * i + 1];
    weights += weight;
  }
  return point(x / weights, y / weights);
}

/** The map that takes a disc three units wide to a blob, from its second moments. */
function ellipse(values: Float32Array): Axes {
  let [least, most, count, xx, yy, xy] = [Infinity, -Infinity, 0, 0, 0, 0];
  for (let i = 0; i < values.length; i++) {
    least = Math.min(least, values[i]);
    most = Math.max(most, values[i]);
  }
  for (let i = 0; i < values.length; i++) {
    if (values[i] <= (least + most) / 2) continue;
    const { x, y } = DISC[i];
    count++;
    xx += x * x;
    yy += y * y;
    xy += x * y;
  }
  count ||= 1;
  [xx, yy, xy] = [Math.max(xx / count, 0.1), Math.max(yy / count, 0.1), xy / count];
  // The square root of a 2 by 2 matrix. A disc's radius is twice its deviation.
  const root = Math.sqrt(Math.max(xx * yy - xy * xy, 0.01));
  const scale = 2 / 1.5 / Math.sqrt(xx + yy + 2 * root);
  return [times(point(xx + root, xy), scale), times(point(xy, yy + root), scale)];
}
