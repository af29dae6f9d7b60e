/** The header: one byte as 256 bits, any two of which differ in half of their places. */

import { cached } from "../../cached.ts";
import { argmax, range } from "../../numeric/lists.ts";
import { dot, planeOf } from "../../numeric/planes.ts";
import { word } from "./scramble.ts";

export const BITS = 256;
export const FORMAT = 1;
const LOWEST_PERCENT = 32;

/** The format's version, the code's rate in hundredths, and the bits as 1 for dark and -1. */
export interface Header {
  readonly format: number;
  readonly percent: number;
  readonly signs: Float32Array;
}

/** The likeliest header, and how many standard deviations it stands above chance. */
export function readHeader(llr: Float32Array, layers: number) {
  const soft = planeOf(BITS, (i) => Math.tanh(llr[i % llr.length] / 2));
  const scores = signsOf(layers).map((signs) => dot(signs, soft));
  const best = argmax(scores);
  const [format, percent] = [(best >> 6) + 1, (best & 63) + LOWEST_PERCENT];
  const header: Header = { format, percent, signs: signsOf(layers)[best] };
  return { header, deviations: scores[best] / (Math.sqrt(dot(soft, soft)) + 1e-9) };
}

/** A Hadamard matrix, under a mask that says the layer count. */
const signsOf = cached((layers: number) => {
  const parity = (bits: number): number => bits && (bits & 1) ^ parity(bits >> 1);
  return range(BITS).map((value) =>
    planeOf(BITS, (i) => 2 * (parity(value & i) ^ (word(layers, i) >>> 31)) - 1),
  );
});
