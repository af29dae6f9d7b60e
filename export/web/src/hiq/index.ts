/** From an image to bytes, with the C++ core as WebAssembly. Only what is named here is public. */

export { decode, join } from "./decoder.ts";
export { HiqError } from "./errors.ts";
export type { Image } from "./image.ts";
export { Classifier } from "./models/classifier.ts";
export type {
  Cause,
  Code,
  Failure,
  Options,
  Part,
  Point,
  Progress,
  Result,
  Stage,
} from "./result.ts";
export { Scanner } from "./scanner.ts";
