/** Arithmetic in GF(256). */

/** Powers of two, twice over, so that a sum of logarithms needs no reduction. */
export const EXP = new Uint8Array(510);
const LOG = new Uint8Array(256);
for (let power = 0, value = 1; power < 255; power++) {
  EXP[power] = EXP[power + 255] = value;
  LOG[value] = power;
  value = value & 0x80 ? (value << 1) ^ 0x11d : value << 1;
}

const PRODUCT = new Uint8Array(256 * 256);
for (let a = 1; a < 256; a++) {
  for (let b = 1; b < 256; b++) PRODUCT[(a << 8) | b] = EXP[LOG[a] + LOG[b]];
}

export function multiply(a: number, b: number): number {
  return PRODUCT[(a << 8) | b];
}

export function inverse(a: number): number {
  return a && EXP[255 - LOG[a]];
}

/** A polynomial, the lowest degree first, at `x`. */
export function evaluate(polynomial: Uint8Array, x: number): number {
  let value = 0;
  for (let i = polynomial.length - 1; i >= 0; i--) value = multiply(x, value) ^ polynomial[i];
  return value;
}
