/** What the decoder returns: plain data, which a worker can post. */

export interface Point {
  readonly x: number;
  readonly y: number;
}

export type Stage = "finders" | "geometry" | "format" | "blocks" | "payload";

/** What a failure's advice is about, for apps that word it themselves. */
export type Cause =
  | "absent"
  | "cropped"
  | "outside"
  | "bent"
  | "small"
  | "glare"
  | "covered"
  | "blurred"
  | "dark"
  | "shadow"
  | "colors"
  | "incomplete"
  | "damaged"
  | "unknown"
  | "parts"
  | "mixed";

/** One whole payload. If it was joined from parts, the symbol is the last of them to be read. */
export interface Code {
  /** The exact bytes. */
  readonly payload: Uint8Array<ArrayBuffer>;
  /** The payload as text, or null if it is binary. */
  readonly text: string | null;
  readonly version: number;
  readonly layers: number;
  /** That of a dense symbol; null for a standard one. */
  readonly rate: number | null;
  /**
   * Joined from another generator's parts, whose parity byte is not that of the payload. Many use
   * it as a mere label, and then nothing proves that they belong together.
   */
  readonly doubtful: boolean;
  /**
   * The symbol's top left, top right, bottom right and bottom left.
   * The center of the image's first pixel is (0, 0).
   */
  readonly corners: readonly Point[];
}

/** A run of bytes in one of the QR standard's modes. */
export interface Segment {
  mode: number;
  data: Uint8Array;
  eci: number | null;
}

/** What the symbols of one payload have in common. The checks are of all its bytes. */
export interface Series {
  readonly parts: number;
  readonly layers: number;
  readonly parity: number | null;
  /** In decimal, so that results stay fit for JSON. */
  readonly check: string | null;
}

/** What one symbol holds: a whole payload, or number `position`, from 0, of a `series`. */
export interface Share {
  readonly segments: readonly Segment[];
  readonly series: Series | null;
  readonly position: number;
}

/** One of several symbols that hold a payload between them. */
export interface Part {
  /** From 1. */
  readonly number: number;
  readonly count: number;
  /** Where it is, with only its own bytes. */
  readonly symbol: Code;
  readonly share: Share;
}

export interface Options {
  /** Of text in codes that do not name their own: a label that `TextDecoder` knows. */
  readonly encoding?: string;
}

/** Which stage failed and how, what a person can do about it, and where if that is known. */
export interface Failure {
  readonly stage: Stage;
  readonly reason: string;
  readonly cause: Cause;
  readonly advice: string;
  readonly corners?: readonly Point[];
}

export interface Result {
  /** In reading order. */
  readonly codes: readonly Code[];
  /** Why there is no code. Beside codes, it tells of a further one that did not read. */
  readonly failure: Failure | null;
  /** The time from pixels in memory to this result. */
  readonly ms: number;
  /** Whether a limit ended the search early, so that there may be more codes. */
  readonly cutShort: boolean;
  /** Symbols that were read, but make no whole payload yet. See `join`. */
  readonly parts: readonly Part[];
}

/** A `Scanner`'s result for one frame, with how far it has come on the code in view. */
export interface Progress extends Result {
  /** For each layer, which of its blocks are read. A dense symbol has one row, of hundredths. */
  readonly blocks: readonly (readonly boolean[])[];
  readonly blocksRead: number;
  readonly blocksTotal: number;
  readonly frames: number;
}
