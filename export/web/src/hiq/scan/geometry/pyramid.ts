/** An image at every power-of-two scale, so that each step can work at a few pixels a module. */

import { HiqError } from "../../errors.ts";
import { clamp } from "../../numeric/lists.ts";
import { mean } from "../../numeric/planes.ts";
import { scratch } from "../../numeric/scratch.ts";

const SMALLEST_SIDE_PX = 48;
const sampled = scratch(Float32Array);

/** Rows of red, green, blue and alpha bytes, as in a canvas's `ImageData`. Alpha is ignored. */
export interface Image {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8Array | Uint8ClampedArray;
}

/** One level, with a pixel in each word: red in the lowest byte, then green and blue. */
export interface Level {
  readonly width: number;
  readonly height: number;
  readonly pixels: Int32Array;
}

/** Red, green and blue in 0..255, one entry for each point. */
export type Colors = readonly [Float32Array, Float32Array, Float32Array];

/** What tells a symbol's dark modules from its paper. */
export enum Ink {
  /** Darker in at least one channel, as every color of a codebook is. */
  AnyChannel,
  /** Darker overall: blue on yellow is, though its blue channel is not. */
  Darker,
  /** Light on dark. */
  Lighter,
}

/** Points are x, y in the full image, with pixel centers at whole numbers. */
export class Pyramid {
  readonly levels: Level[];

  constructor({ width, height, data }: Image, mostLevels = Infinity) {
    const whole = [width, height].every((side) => Number.isInteger(side) && side > 0);
    if (!whole || data.length !== 4 * width * height) {
      throw new HiqError(`${data.length} bytes are not ${width} by ${height} RGBA pixels`);
    }
    const aligned = data.byteOffset % 4 ? new Uint8Array(data) : data;
    const pixels = new Int32Array(aligned.buffer, aligned.byteOffset, width * height);
    let level: Level = { width, height, pixels };
    this.levels = [level];
    while (--mostLevels && Math.min(level.width, level.height) >= 2 * SMALLEST_SIDE_PX) {
      this.levels.push((level = halved(level)));
    }
  }

  /** The coarsest level that keeps at least three and a half pixels a module. */
  levelFor(modulePx: number): number {
    const level = modulePx > 3.5 ? Math.floor(Math.log2(modulePx / 3.5)) : 0;
    return Math.min(level, this.levels.length - 1);
  }

  /** Bilinear colors at packed `points`, as `scratch`. Edges repeat. */
  sample(points: Float32Array, level: number): Colors {
    const { width, height, pixels } = this.levels[level];
    const scale = 0.5 ** level;
    const count = points.length / 2;
    const all = sampled(3 * count);
    for (let i = 0; i < count; i++) {
      const x = clamp((points[2 * i] + 0.5) * scale - 0.5, 0, width - 1);
      const y = clamp((points[2 * i + 1] + 0.5) * scale - 0.5, 0, height - 1);
      const right = x - (x | 0);
      const down = y - (y | 0);
      const top = (y | 0) * width + (x | 0);
      const bottom = down > 0 ? top + width : top;
      const next = right > 0 ? 1 : 0;
      const a = pixels[top];
      const b = pixels[top + next];
      const c = pixels[bottom];
      const d = pixels[bottom + next];
      const wd = right * down;
      const wc = down - wd;
      const wb = right - wd;
      const wa = 1 - right - wc;
      all[i] = wa * red(a) + wb * red(b) + wc * red(c) + wd * red(d);
      all[count + i] = wa * green(a) + wb * green(b) + wc * green(c) + wd * green(d);
      all[2 * count + i] = wa * blue(a) + wb * blue(b) + wc * blue(c) + wd * blue(d);
    }
    return [all.subarray(0, count), all.subarray(count, 2 * count), all.subarray(2 * count)];
  }
}

export const red = (pixel: number) => pixel & 0xff;
export const green = (pixel: number) => (pixel >> 8) & 0xff;
export const blue = (pixel: number) => (pixel >> 16) & 0xff;

export function halved(level: Level, allot = (count: number) => new Int32Array(count)): Level {
  const { width: stride, pixels: source } = level;
  const width = stride >> 1;
  const height = level.height >> 1;
  const pixels = allot(width * height);
  for (let y = 0, to = 0; y < height; y++) {
    for (let x = 0, from = 2 * y * stride; x < width; x++, from += 2) {
      const a = source[from];
      const b = source[from + 1];
      const c = source[from + stride];
      const d = source[from + stride + 1];
      // Red and blue lie far enough apart to be summed in one word.
      const outer = (a & 0xff00ff) + (b & 0xff00ff) + (c & 0xff00ff) + (d & 0xff00ff) + 0x20002;
      const middle = (a & 0xff00) + (b & 0xff00) + (c & 0xff00) + (d & 0xff00) + 0x200;
      pixels[to++] = ((outer >> 2) & 0xff00ff) | ((middle >> 2) & 0xff00);
    }
  }
  return { width, height, pixels };
}

/** One patch's colors as values in -1..0, larger for dark modules. */
export function darkness(colors: Colors, ink: Ink): Float32Array {
  const [r, g, b] = colors;
  const values = new Float32Array(r.length);
  if (ink === Ink.AnyChannel) {
    const perRed = 1 / (largest(r) + 1);
    const perGreen = 1 / (largest(g) + 1);
    const perBlue = 1 / (largest(b) + 1);
    for (let i = 0; i < values.length; i++) {
      values[i] = -Math.min(r[i] * perRed, g[i] * perGreen, b[i] * perBlue);
    }
  } else {
    for (let i = 0; i < values.length; i++) {
      const gray = (r[i] + g[i] + b[i]) / 765;
      values[i] = ink === Ink.Lighter ? gray - 1 : -gray;
    }
  }
  return values;
}

function largest(values: Float32Array): number {
  let most = 0;
  for (let i = 0; i < values.length; i++) if (values[i] > most) most = values[i];
  return most;
}

/** Pearson's correlation. */
export function correlation(signal: Float32Array, template: Float32Array): number {
  const signalMean = mean(signal);
  const templateMean = mean(template);
  let both = 0;
  let signalSquares = 0;
  let templateSquares = 0;
  for (let i = 0; i < signal.length; i++) {
    const a = signal[i] - signalMean;
    const b = template[i] - templateMean;
    both += a * b;
    signalSquares += a * a;
    templateSquares += b * b;
  }
  return both / ((Math.sqrt(signalSquares) + 1e-6) * (Math.sqrt(templateSquares) + 1e-6));
}
