/** The text, if any, that a run of segments stands for. */

import { TABLES } from "../tables.ts";
import { joinedData, Mode, type Segment } from "./segments.ts";

const ECI_CODECS: Partial<Record<number, string>> = TABLES.eciCodecs;
const UPPER_HALVES: Partial<Record<string, string>> = TABLES.upperHalves;
const GUESS = "guess";
const UNDEFINED_CHARACTER = "\ufffd";
const CONTROLS = /[\x00-\x08\x0b\x0c\x0e-\x1c\x1f\x7f-\x9f]/;
const JAPANESE = /[\u3040-\u30ff]|[\uff61-\uff9f]{3}|[\u4e00-\u9fff]{3}/;
const PRIVATE_USE = /[\ue000-\uf8ff]/;

/** Null for binary data. Neighbors with one encoding join first, as they may cut a character. */
export function textOf(segments: readonly Segment[]): string | null {
  let text = "";
  for (let start = 0, end = 0; start < segments.length; start = end) {
    const codec = codecOf(segments[start]);
    if (!codec) return null;
    while (end < segments.length && codecOf(segments[end]) === codec) end++;
    const data = joinedData(segments.slice(start, end));
    const part = codec === GUESS ? guess(data) : decode(data, codec);
    if (part === null) return null;
    text += part;
  }
  return text;
}

function codecOf({ mode, eci }: Segment): string | undefined {
  if (mode === Mode.BINARY) return undefined;
  if (mode === Mode.KANJI) return "shift_jis";
  if (mode === Mode.HANZI) return "gb18030";
  return eci === null ? GUESS : ECI_CODECS[eci];
}

function decode(data: Uint8Array, codec: string): string | null {
  const upper = UPPER_HALVES[codec];
  if (upper) {
    const characters = [...data].map((b) => (b < 128 ? String.fromCharCode(b) : upper[b - 128]));
    return characters.includes(UNDEFINED_CHARACTER) ? null : characters.join("");
  }
  if (codec.startsWith("utf-32")) return decodeUtf32(data, codec.endsWith("le"));
  try {
    const label = codec.replace("16-", "16");
    const text = new TextDecoder(label, { fatal: true, ignoreBOM: true }).decode(data);
    // Browsers fill the gaps of the East Asian encodings with private characters, which are no text.
    return !codec.startsWith("utf") && PRIVATE_USE.test(text) ? null : text;
  } catch {
    return null;
  }
}

function decodeUtf32(data: Uint8Array, littleEndian: boolean): string | null {
  if (data.length % 4) return null;
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  let text = "";
  for (let at = 0; at < data.length; at += 4) {
    const point = view.getUint32(at, littleEndian);
    if (point > 0x10ffff || (point >= 0xd800 && point < 0xe000)) return null;
    text += String.fromCodePoint(point);
  }
  return text;
}

/** The standard says Latin-1, but most generators write UTF-8 and older ones Shift JIS. */
function guess(data: Uint8Array): string | null {
  const text = decode(data, "utf-8");
  if (text !== null) return text;
  const japanese = decode(data, "shift_jis");
  const latin = String.fromCharCode(...data);
  if (japanese && (JAPANESE.test(japanese) || CONTROLS.test(latin))) {
    return CONTROLS.test(japanese) ? null : japanese;
  }
  return CONTROLS.test(latin) ? null : latin;
}
