/** Reed-Solomon decoding with errors and erasures. A word's last byte has the lowest degree. */

import { binomial } from "../numeric/lists.ts";
import { EXP, evaluate, inverse, multiply } from "./galois.ts";

export const MAX_FALSE_ACCEPT = 1e-9;

/** The chance that a random word lies within `errors` of a codeword, outside its erasures. */
export function falseAcceptChance(
  width: number,
  checkBytes: number,
  erasures: number,
  errors: number,
): number {
  let sphere = 0;
  for (let count = 0; count <= errors; count++) {
    sphere += binomial(width - erasures, count) * 255 ** count;
  }
  return sphere / 256 ** (checkBytes - erasures);
}

/**
 * The codeword near `word`, or null. `erased` lists at most `checkBytes` doubtful places.
 *
 * A correction is refused unless a random word would get one as good with a chance below
 * `maxFalseAccept`. Without erasures the default gives the standard's own limits, with the check
 * bytes that it holds back in the smallest versions.
 */
export function correct(
  word: Uint8Array,
  checkBytes: number,
  erased: readonly number[] = [],
  maxFalseAccept = MAX_FALSE_ACCEPT,
): Uint8Array | null {
  const width = word.length;
  const corrected = word.slice();
  const syndromes = syndromesOf(word, checkBytes);
  let errors = 0;
  if (syndromes.some(Boolean)) {
    const erasedDegrees = erased.map((place) => width - 1 - place);
    const { locator, degree } = berlekampMassey(syndromes, erasedDegrees);
    errors = degree - erased.length;
    if (degree + errors > checkBytes) return null;
    const roots: number[] = [];
    for (let i = 0; i < width; i++) if (!evaluate(locator, EXP[255 - i])) roots.push(i);
    if (roots.length !== degree) return null;
    const values = forney(syndromes, locator, roots);
    roots.forEach((root, i) => (corrected[width - 1 - root] ^= values[i]));
    if (syndromesOf(corrected, checkBytes).some(Boolean)) return null;
  }
  const chance = falseAcceptChance(width, checkBytes, erased.length, errors);
  return chance < maxFalseAccept ? corrected : null;
}

function syndromesOf(word: Uint8Array, checkBytes: number): Uint8Array {
  const syndromes = new Uint8Array(checkBytes);
  for (let place = 0; place < word.length; place++) {
    const byte = word[place];
    for (let i = 0; i < checkBytes; i++) syndromes[i] = multiply(EXP[i], syndromes[i]) ^ byte;
  }
  return syndromes;
}

/** The locator polynomial of errors and erasures together, and its degree. */
function berlekampMassey(syndromes: Uint8Array, erasedDegrees: readonly number[]) {
  const checkBytes = syndromes.length;
  const erasures = erasedDegrees.length;
  const locator = new Uint8Array(checkBytes + 1);
  locator[0] = 1;
  for (const erased of erasedDegrees) {
    for (let i = checkBytes; i > 0; i--) locator[i] ^= multiply(EXP[erased], locator[i - 1]);
  }
  const previous = locator.slice();
  let degree = erasures;
  for (let step = erasures; step < checkBytes; step++) {
    let discrepancy = 0;
    for (let i = 0; i <= step; i++) discrepancy ^= multiply(locator[i], syndromes[step - i]);
    previous.copyWithin(1, 0)[0] = 0;
    if (!discrepancy) continue;
    const grows = 2 * degree <= step + erasures;
    for (let i = 0; i <= checkBytes; i++) {
      const before = locator[i];
      locator[i] ^= multiply(discrepancy, previous[i]);
      if (grows) previous[i] = multiply(inverse(discrepancy), before);
    }
    if (grows) degree = step + 1 + erasures - degree;
  }
  return { locator, degree };
}

/** The error value at each of the locator's roots. */
function forney(syndromes: Uint8Array, locator: Uint8Array, roots: readonly number[]): number[] {
  const evaluator = new Uint8Array(syndromes.length);
  for (let i = 0; i < evaluator.length; i++) {
    for (let j = 0; j <= i; j++) evaluator[i] ^= multiply(locator[j], syndromes[i - j]);
  }
  const oddPart = locator.map((term, i) => (i % 2 ? term : 0)); // x times the derivative
  return roots.map((root) => {
    const x = EXP[255 - root];
    return multiply(evaluate(evaluator, x), inverse(evaluate(oddPart, x)));
  });
}
