/** Points and frames in the plane. */

import { scratch } from "./scratch.ts";

const placed = scratch(Float32Array);

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** The steps in pixels of one module along each of two directions. */
export type Axes = readonly [Point, Point];

export const point = (x: number, y: number): Point => ({ x, y });
export const plus = (a: Point, b: Point) => point(a.x + b.x, a.y + b.y);
export const minus = (a: Point, b: Point) => point(a.x - b.x, a.y - b.y);
export const times = (a: Point, factor: number) => point(a.x * factor, a.y * factor);
export const length = (a: Point) => Math.sqrt(a.x * a.x + a.y * a.y);
/** Positive if `b` lies clockwise of `a` in an image, where y runs down. */
export const cross = (a: Point, b: Point) => a.x * b.y - a.y * b.x;

export function centroid(points: readonly Point[]): Point {
  return times(points.reduce(plus), 1 / points.length);
}

export function toPixels({ x, y }: Point, [across, down]: Axes): Point {
  return point(x * across.x + y * down.x, x * across.y + y * down.y);
}

export function toModules(step: Point, [across, down]: Axes): Point {
  return times(point(cross(step, down), cross(across, step)), 1 / cross(across, down));
}

/** The side of a square as large as one module. */
export function moduleSize([across, down]: Axes): number {
  return Math.sqrt(Math.abs(cross(across, down)));
}

/** Many points are held as x, y, x, y, ... */
export function packed(points: readonly Point[]): Float32Array {
  const coordinates = new Float32Array(2 * points.length);
  points.forEach(({ x, y }, i) => {
    coordinates[2 * i] = x;
    coordinates[2 * i + 1] = y;
  });
  return coordinates;
}

/** Packed `offsets` in modules from `center`, as packed pixels in `scratch`. */
export function around(center: Point, [across, down]: Axes, offsets: Float32Array): Float32Array {
  const pixels = placed(offsets.length);
  for (let i = 0; i < offsets.length; i += 2) {
    pixels[i] = center.x + offsets[i] * across.x + offsets[i + 1] * down.x;
    pixels[i + 1] = center.y + offsets[i] * across.y + offsets[i + 1] * down.y;
  }
  return pixels;
}

/** Every pair of `steps`, row by row. */
export function squareGrid(steps: readonly number[]): Point[] {
  return steps.flatMap((y) => steps.map((x) => point(x, y)));
}

/** `inner`, which is given in the modules of `outer`, in pixels. */
export function composed(inner: Axes, outer: Axes): Axes {
  return [toPixels(inner[0], outer), toPixels(inner[1], outer)];
}
