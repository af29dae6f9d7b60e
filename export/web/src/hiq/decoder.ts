/** Reads the codes in still images. */

import { Reader } from "./core/reader.ts";
import { codecNamed } from "./core/text.ts";
import type { Image } from "./image.ts";
import type { Classifier } from "./models/classifier.ts";
import { Graphs } from "./models/graphs.ts";
import type { Options, Result } from "./result.ts";

// Stills leave nothing behind in a reader, so all calls share one.
const reader = new Reader();

/**
 * Reads every HiQ and ordinary QR code in an image, and joins its parts. Finding none is not an error.
 *
 * `classifiers` must cover 1 to 4 layers. Put a model of your own before the shipped ones.
 */
export async function decode(
  image: Image,
  classifiers: readonly Classifier[],
  options: Options = {},
): Promise<Result> {
  const start = performance.now();
  const codec = codecNamed(options.encoding);
  const result = await reader.decode(image, new Graphs(classifiers), codec);
  return { ...result, ms: performance.now() - start };
}

/** The results for several images as one, with the payloads that their parts make together. */
export function join(results: readonly Result[], options: Options = {}): Result {
  const codec = codecNamed(options.encoding);
  const parts = results.flatMap((each) => each.parts);
  const joined = parts.length ? reader.join(parts, codec) : { codes: [], parts, failure: null };
  const codes = [...results.flatMap((each) => each.codes), ...joined.codes];
  // What was said of missing parts no longer holds.
  const failures = results
    .flatMap((each) => each.failure ?? [])
    .filter(({ cause }) => cause !== "parts" && cause !== "mixed");
  const unlocated = codes.length ? null : (failures.at(0) ?? null);
  return {
    codes,
    parts: joined.parts,
    failure: failures.find((each) => each.corners) ?? joined.failure ?? unlocated,
    cutShort: results.some((each) => each.cutShort),
    ms: results.reduce((total, { ms }) => total + ms, 0),
  };
}
