/** Local binarization, channel by channel. */

import { boxMeans } from "../numeric/planes.ts";

// A dark pixel lies this far below the local mean, so that noise in a blank block stays blank.
const MARGIN_SHARE = 0.02;
const MARGIN_LEVELS = 3;
const HIGH_BITS = 0x80808080 | 0;

/** A plane of bytes whose buffer ends on a whole word, as `binarize` needs. */
export function bytePlane(length: number): Uint8Array {
  return new Uint8Array(new ArrayBuffer(4 * Math.ceil(length / 4)), 0, length);
}

/** 1 where any of the planes is darker than the window around it. */
export function binarize(planes: readonly Uint8Array[], width: number, windowPx: number) {
  const binary = bytePlane(planes[0].length);
  const limits = bytePlane(binary.length);
  const words = (plane: Uint8Array) => new Int32Array(plane.buffer);
  for (const plane of planes) {
    writeThresholds(plane, width, windowPx, limits);
    markLess(words(plane), words(limits), words(binary));
  }
  return binary;
}

function writeThresholds(plane: Uint8Array, width: number, windowPx: number, limits: Uint8Array) {
  const height = plane.length / width;
  const shrink = Math.max(2, Math.floor(windowPx / 7)); // a mean needs only some of the pixels
  const columns = Math.ceil(width / shrink);
  const small = shrunken(plane, width, columns, Math.ceil(height / shrink));
  const means = boxMeans(small, columns, Math.floor(windowPx / shrink) | 1);
  const row = new Uint8Array(columns * shrink);
  for (let y = 0; y < height; y++) {
    if (y % shrink === 0) stretch(means, (y / shrink) * columns, shrink, row);
    limits.set(row.subarray(0, width), y * width);
  }
}

/** Fills `row` with the thresholds of the cells from `cell` on. */
function stretch(means: Float32Array, cell: number, shrink: number, row: Uint8Array): void {
  for (let x = 0; x < row.length; x += shrink) {
    const limit = Math.max(((1 - MARGIN_SHARE) * means[cell++] - MARGIN_LEVELS + 0.5) | 0, 0);
    for (let i = 0; i < shrink; i++) row[x + i] = limit;
  }
}

/** The mean of the four pixels in the middle of each cell. */
function shrunken(plane: Uint8Array, width: number, columns: number, rows: number): Float32Array {
  const height = plane.length / width;
  const first = (cell: number, scale: number) => Math.floor((cell + 0.5) * scale - 0.5);
  const lefts = new Int32Array(columns).map((_, cell) => first(cell, width / columns));
  const right = width > 1 ? 1 : 0;
  const down = height > 1 ? width : 0;
  const small = new Float32Array(columns * rows);
  for (let row = 0, cell = 0; row < rows; row++) {
    const start = (first(row, height / rows) * width) | 0;
    for (let column = 0; column < columns; column++) {
      const at = start + lefts[column];
      const total = plane[at] + plane[at + right] + plane[at + down] + plane[at + down + right];
      small[cell++] = 0.25 * total;
    }
  }
  return small;
}

/** Sets each byte of `marks` to 1 where `values` is below `limits`, four bytes at a time. */
function markLess(values: Int32Array, limits: Int32Array, marks: Int32Array): void {
  for (let i = 0; i < marks.length; i++) {
    const a = values[i];
    const b = limits[i];
    // Either the high bits decide, or they are equal and the seven low bits have to borrow.
    const borrows = ~((a | HIGH_BITS) - (b & ~HIGH_BITS));
    marks[i] |= (((~a & b) | (~(a ^ b) & borrows)) & HIGH_BITS) >>> 7;
  }
}
