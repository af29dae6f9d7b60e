/** Filters on planes: two-dimensional arrays, held row by row. */

import { clamp } from "./lists.ts";

export function transposed(plane: Float32Array, size: number): Float32Array {
  const result = new Float32Array(plane.length);
  for (let y = 0; y < size; y++) {
    for (let x = 0; x < size; x++) result[x * size + y] = plane[y * size + x];
  }
  return result;
}

/** The top left `side` rows and columns. */
export function cropped(plane: ArrayLike<number>, width: number, side: number): Float32Array {
  return planeOf(side * side, (i) => plane[Math.floor(i / side) * width + (i % side)]);
}

/** The index that stands in for `at`, which may lie beyond either end. */
export function reflected(at: number, length: number): number {
  const inside = Math.abs(at);
  return clamp(inside < length ? inside : 2 * (length - 1) - inside, 0, length - 1);
}

/** The mean over the square of odd `side` around each entry. The plane is reflected at its edges. */
export function boxMeans(plane: Float32Array, width: number, side: number): Float32Array {
  const reach = side >> 1;
  // Each pass writes its rows as columns, so the second pass turns the plane upright again.
  for (const length of [width, plane.length / width]) {
    const lines = plane.length / length;
    const result = new Float32Array(plane.length);
    for (let line = 0; line < lines; line++) {
      for (let at = 1 - side, total = 0; at < length; at++) {
        total += plane[line * length + reflected(at + reach, length)];
        if (at < 0) continue;
        result[at * lines + line] = total / side;
        total -= plane[line * length + reflected(at - reach, length)];
      }
    }
    plane = result;
  }
  return plane;
}

export function sum(plane: Float32Array): number {
  let total = 0;
  for (let i = 0; i < plane.length; i++) total += plane[i];
  return total;
}

export function mean(plane: Float32Array): number {
  return sum(plane) / plane.length;
}

export function dot(a: Float32Array, b: Float32Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

export function planeOf(length: number, entry: (index: number) => number): Float32Array {
  const plane = new Float32Array(length);
  for (let i = 0; i < length; i++) plane[i] = entry(i);
  return plane;
}

export function multiplied(a: Float32Array, b: Float32Array): Float32Array {
  const result = new Float32Array(a.length);
  for (let i = 0; i < a.length; i++) result[i] = a[i] * b[i];
  return result;
}

/** `a` plus `factor` times `b`. */
export function added(
  a: Float32Array,
  b: Float32Array,
  factor = 1,
  result: Float32Array = new Float32Array(a.length),
): Float32Array {
  for (let i = 0; i < a.length; i++) result[i] = a[i] + factor * b[i];
  return result;
}
