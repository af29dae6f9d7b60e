/** The text encodings that the core leaves to its host. */

import { HiqError } from "../errors.ts";

const PRIVATE_USE = /[\ue000-\uf8ff]/;

/** The core's name for a label that `TextDecoder` knows. It is empty if the core is to guess. */
export function codecNamed(encoding?: string): string {
  if (encoding === undefined) return "";
  try {
    const name = new TextDecoder(encoding).encoding;
    // Node reads this one as Latin-1, so it goes by the core's table.
    return name === "windows-1252" ? "cp1252" : name;
  } catch (cause) {
    const examples = "utf-8, cp1251, gbk, big5 or shift_jis";
    throw new HiqError(`unknown encoding '${encoding}': give one such as ${examples}`, { cause });
  }
}

/** The text of `data`, or null if the bytes are not in that encoding. */
export function decodeText(data: Uint8Array, codec: string): string | null {
  try {
    const text = new TextDecoder(codec, { fatal: true, ignoreBOM: true }).decode(data);
    // Browsers fill the gaps of the East Asian encodings with private characters, which are no text.
    return !codec.startsWith("utf") && PRIVATE_USE.test(text) ? null : text;
  } catch {
    return null;
  }
}
