/**
 * Local binarization, channel by channel. This touches every pixel, so it keeps to integers, often
 * four to a word, and what it returns is `scratch`.
 */

import { reflected } from "../../numeric/planes.ts";
import { scratch } from "../../numeric/scratch.ts";
import { blue, green, halved, type Level, red } from "./pyramid.ts";

// A dark pixel lies this far below the local mean, so that noise in a blank block stays blank.
const MARGIN_SHARE = 0.02;
const MARGIN_LEVELS = 3;
const LIFT = 3;
const FRACTION_BITS = 22;
const HIGH_BITS = 0x80808080 | 0;
const [DARK, LIGHT] = [0, -1]; // inverting all bits turns the lightest into the darkest

const bytes = () => scratch(Uint8Array);
const [grays, binaries, thresholds, smalls] = [bytes(), bytes(), bytes(), bytes()];
const passes = [bytes(), bytes()];
const [liftedPixels, halves] = [scratch(Int32Array), scratch(Int32Array)];

const words = (plane: Uint8Array) => new Int32Array(plane.buffer, 0, (plane.length + 3) >> 2);

export function darkestChannel({ pixels }: Level): Uint8Array {
  const plane = grays(pixels.length);
  for (let i = 0; i < pixels.length; i++) {
    plane[i] = lesser(lesser(red(pixels[i]), green(pixels[i])), blue(pixels[i]));
  }
  return plane;
}

/** The darkest channel, with ink grown by a pixel in every direction. */
export function grownInk(level: Level): Uint8Array {
  return spread(darkestChannel(level), level.width, DARK);
}

/** Gray, with whatever is light and narrower than five pixels made far lighter. */
export function withThinLinesLifted(level: Level): Int32Array {
  const gray = grayOf(level);
  const opened = [DARK, DARK, LIGHT, LIGHT].reduce((p, to) => spread(p, level.width, to), gray);
  const lifted = liftedPixels(gray.length);
  for (let i = 0; i < gray.length; i++) {
    lifted[i] = 0x010101 * lesser(gray[i] + LIFT * (gray[i] - opened[i]), 255);
  }
  return lifted;
}

/** The darkest or the lightest of each three by three pixels. */
function spread(plane: Uint8Array, width: number, shade: number): Uint8Array {
  [1, width].forEach((stride, pass) => {
    const result = passes[pass](plane.length);
    result.set(plane);
    const [from, to] = [plane, result].map(({ buffer }) => new DataView(buffer));
    for (let i = stride, end = plane.length - stride - 3; i < end; i += 4) {
      const before = from.getInt32(i - stride, true) ^ shade;
      const after = from.getInt32(i + stride, true) ^ shade;
      const least = lesserBytes(lesserBytes(before, after), from.getInt32(i, true) ^ shade);
      to.setInt32(i, least ^ shade, true);
    }
    plane = result;
  });
  return plane;
}

/** Without a branch, which noise would make unpredictable. */
function lesser(a: number, b: number): number {
  return b + ((a - b) & ((a - b) >> 31));
}

/** 1 in each byte in which `a` is below `b`. */
function belowBytes(a: number, b: number): number {
  // Either the high bits decide, or they are equal and the seven low bits have to borrow.
  const borrows = ~(((a | HIGH_BITS) - (b & ~HIGH_BITS)) | 0);
  return (((~a & b) | (~(a ^ b) & borrows)) & HIGH_BITS) >>> 7;
}

function lesserBytes(a: number, b: number): number {
  return b ^ ((a ^ b) & Math.imul(belowBytes(a, b), 0xff));
}

export function grayOf({ pixels }: Level): Uint8Array {
  const plane = grays(pixels.length);
  for (let i = 0; i < pixels.length; i++) {
    const pixel = pixels[i];
    plane[i] = (9798 * red(pixel) + 19235 * green(pixel) + 3735 * blue(pixel) + 16384) >> 15;
  }
  return plane;
}

/** 1 where the plane is darker than the window around it. */
export function binarize(plane: Uint8Array, width: number, windowPx: number): Uint8Array {
  const [binary, limits] = [binaries(plane.length), thresholds(plane.length)];
  writeThresholds(plane, width, windowPx, limits);
  markLess(words(plane), words(limits), words(binary));
  return binary;
}

/** 1 where any channel is. The means are those of the halved level, red and blue in one word. */
export function binarizeColors(level: Level, windowPx: number): Uint8Array {
  const { width, height, pixels } = level;
  const binary = binaries(pixels.length).fill(0);
  const { width: columns, height: rows, pixels: small } = halved(level, halves);
  const radius = windowPx >> 2;
  const share = shareOf(radius);
  const [outers, middles] = [new Int32Array(columns), new Int32Array(columns)];
  for (let row = -2 * radius; row < rows; row++) {
    const entering = reflected(row + radius, rows) * columns;
    const leaving = reflected(row - radius - 1, rows) * columns;
    for (let x = 0; x < columns; x++) {
      const old = row > 0 ? small[leaving + x] : 0;
      outers[x] += (small[entering + x] & 0xff00ff) - (old & 0xff00ff);
      middles[x] += green(small[entering + x]) - green(old);
    }
    for (let x = -2 * radius, outer = 0, middle = 0; row >= 0 && x < columns; x++) {
      const right = x >= 0 && x + radius < columns ? x + radius : reflected(x + radius, columns);
      outer += outers[right];
      middle += middles[right];
      if (x < 0) continue;
      const limits =
        limitOf(outer & 0xffff, share) |
        (limitOf(middle, share) << 8) |
        (limitOf(outer >> 16, share) << 16);
      const at = 2 * (row * width + x);
      binary[at] = anyBelow(pixels[at], limits);
      binary[at + 1] = anyBelow(pixels[at + 1], limits);
      binary[at + width] = anyBelow(pixels[at + width], limits);
      binary[at + width + 1] = anyBelow(pixels[at + width + 1], limits);
      const left = x >= radius ? x - radius : reflected(x - radius, columns);
      outer -= outers[left];
      middle -= middles[left];
    }
  }
  // Halving drops an odd last column and row, which repeat their neighbors.
  for (let at = width - 1; width % 2 && at < binary.length; at += width)
    binary[at] = binary[at - 1];
  return height % 2 ? binary.copyWithin(-width, -2 * width) : binary;
}

function anyBelow(pixel: number, limits: number): number {
  return -belowBytes(pixel, limits) >>> 31;
}

/** The fixed-point factor that takes a window's sum to a little under its mean. */
function shareOf(radius: number): number {
  return (((1 - MARGIN_SHARE) * (1 << FRACTION_BITS)) / (2 * radius + 1) ** 2) | 0;
}

function limitOf(total: number, share: number): number {
  const mean = (Math.imul(total, share) + (1 << (FRACTION_BITS - 1))) >> FRACTION_BITS;
  return mean > MARGIN_LEVELS ? mean - MARGIN_LEVELS : 0;
}

function writeThresholds(plane: Uint8Array, width: number, windowPx: number, limits: Uint8Array) {
  const height = plane.length / width;
  const shrink = Math.max(2, Math.floor(windowPx / 7)); // a mean needs only some of the pixels
  const radius = Math.floor(windowPx / shrink) >> 1;
  const columns = Math.ceil(width / shrink);
  const rows = Math.ceil(height / shrink);
  const small = shrunken(plane, width, columns, rows);
  const rowAt = (row: number) => small.subarray(reflected(row, rows) * columns);
  // Each column's sum over the rows of the window, which slides down the plane.
  const sums = new Int32Array(columns);
  const line = new Uint8Array(columns * shrink);
  for (let row = -radius; row <= radius; row++) slide(sums, rowAt(row), line);
  for (let row = 0; row < rows; row++) {
    writeLine(sums, radius, shrink, line);
    for (let y = row * shrink; y < Math.min((row + 1) * shrink, height); y++) {
      limits.set(line.subarray(0, width), y * width);
    }
    slide(sums, rowAt(row + radius + 1), rowAt(row - radius));
  }
}

/** The mean of the four pixels in the middle of each cell. */
function shrunken(plane: Uint8Array, width: number, columns: number, rows: number): Uint8Array {
  const height = plane.length / width;
  const first = (cell: number, scale: number) => Math.floor((cell + 0.5) * scale - 0.5);
  const lefts = new Int32Array(columns).map((_, cell) => first(cell, width / columns));
  const right = width > 1 ? 1 : 0;
  const small = smalls(columns * rows);
  for (let row = 0, cell = 0; row < rows; row++) {
    const upper = plane.subarray(first(row, height / rows) * width);
    const lower = height > 1 ? upper.subarray(width) : upper;
    for (let column = 0; column < lefts.length; column++) {
      const x = lefts[column];
      small[cell++] = (upper[x] + upper[x + right] + lower[x] + lower[x + right] + 2) >> 2;
    }
  }
  return small;
}

function slide(sums: Int32Array, entering: Uint8Array, leaving: Uint8Array): void {
  for (let x = 0; x < sums.length; x++) sums[x] += entering[x] - leaving[x];
}

/** Slides the window along a row of column sums, and writes each threshold `shrink` times. */
function writeLine(sums: Int32Array, radius: number, shrink: number, line: Uint8Array): void {
  const count = sums.length;
  const share = shareOf(radius);
  let total = 0;
  for (let x = -radius; x <= radius; x++) total += sums[reflected(x, count)];
  for (let x = 0, at = 0; x < count; x++) {
    const limit = limitOf(total, share);
    line[at++] = limit;
    line[at++] = limit;
    for (let i = 2; i < shrink; i++) line[at++] = limit;
    const entering = x + radius + 1;
    const leaving = x - radius;
    if (leaving >= 0 && entering < count) total += sums[entering] - sums[leaving];
    else total += sums[reflected(entering, count)] - sums[reflected(leaving, count)];
  }
}

function markLess(values: Int32Array, limits: Int32Array, marks: Int32Array): void {
  for (let i = 0; i < marks.length; i++) marks[i] = belowBytes(values[i], limits[i]);
}
