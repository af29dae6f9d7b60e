/** The text, if any, that a run of segments stands for. */

import { HiqError } from "../errors.ts";
import { TABLES } from "../tables.ts";
import { joinedData, Mode, type Segment } from "./segments.ts";

type Codec = string | undefined;

const ECI_CODECS: Partial<Record<number, string>> = TABLES.eciCodecs;
const MODE_CODECS: Partial<Record<number, string>> = {
  [Mode.KANJI]: "cp932",
  [Mode.HANZI]: "gb18030",
};
const UPPER_HALVES: Partial<Record<string, string>> = TABLES.upperHalves;
const GUESS = "guess";
const UNDEFINED_CHARACTER = "\ufffd";
const CONTROLS = /[\x00-\x08\x0b\x0c\x0e-\x1c\x1f\x7f-\x9f]/;
const PRIVATE_USE = /[\ue000-\uf8ff]/;
// Half-width kana share their bytes with accented capitals, so a run must also hold another one.
const KANA = /[\u3040-\u30ff]|(?=[\uff61-\uff9f]{3})[\uff61-\uff9f]{0,8}[ｱ-ｺｼ-ｿﾞ]/;
const DOUBLE_BYTE = /([\x81-\x98].)|[\x99-\x9f\xe0-\xfc](.)/g;
const COMMON_KANJI = /\0\0|(?<![A-Za-z])\0(?![A-Za-z])/;

/** `encoding` is a label that `TextDecoder` knows. */
export function codecNamed(encoding?: string): Codec {
  if (encoding === undefined) return undefined;
  try {
    const name = new TextDecoder(encoding).encoding;
    // Node reads this one as Latin-1, so it goes by our table.
    return name === "windows-1252" ? "cp1252" : name;
  } catch (cause) {
    const examples = "utf-8, cp1251, gbk, big5 or shift_jis";
    throw new HiqError(`unknown encoding '${encoding}': give one such as ${examples}`, { cause });
  }
}

/** Null for binary data. `codec` replaces the guess where no ECI names the encoding. */
export function textOf(segments: readonly Segment[], codec?: string): string | null {
  // An ECI holds until the next, also into later layers and parts.
  let current: Codec = codec ?? GUESS;
  const named = segments.map(({ mode, eci }) => {
    if (eci !== null) current = ECI_CODECS[eci];
    return mode === Mode.BINARY ? codec : current;
  });
  const byMode = named.map((name, i) => name && (MODE_CODECS[segments[i].mode] ?? name));
  // Some writers pack any bytes that fit as Kanji. Others mean Shift JIS by it, whatever the ECI.
  const byName = named.map((name, i) => (name === GUESS ? byMode[i] : name));
  return textIn(segments, byName) ?? textIn(segments, byMode);
}

/** Neighbors with one encoding join first, as they may cut a character. */
function textIn(segments: readonly Segment[], codecs: Codec[]): string | null {
  let text = "";
  for (let start = 0, end = 0; start < segments.length; start = end) {
    const codec = codecs[start];
    if (!codec) return null;
    while (codecs[end] === codec) end++;
    const data = joinedData(segments.slice(start, end));
    const part = codec === GUESS ? guess(data) : decode(data, codec);
    if (part === null) return null;
    text += part;
  }
  return text;
}

function decode(data: Uint8Array, codec: string): string | null {
  const upper = UPPER_HALVES[codec];
  if (upper) {
    const characters = [...data].map((b) => (b < 128 ? String.fromCharCode(b) : upper[b - 128]));
    return characters.includes(UNDEFINED_CHARACTER) ? null : characters.join("");
  }
  if (codec.startsWith("utf-32")) return decodeUtf32(data, codec.endsWith("le"));
  try {
    const label = codec.replace("16-", "16").replace("cp932", "shift_jis");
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
  // This spares most binary data the rest.
  if (CONTROLS.test(String.fromCharCode(...data.subarray(0, 64).filter((b) => b < 128))))
    return null;
  const [japanese, western] = ["cp932", "cp1252"]
    .map((codec) => decode(data, codec))
    .map((each) => (each && !CONTROLS.test(each) ? each : null));
  if (japanese && (!western || KANA.test(japanese) || hasCommonKanji(data))) return japanese;
  return western;
}

/** An accent and the next letter make a rare kanji, and a curly quote a lone one in a word. */
function hasCommonKanji(data: Uint8Array): boolean {
  const bytes = Array.from(data, (byte) => String.fromCharCode(byte)).join("");
  const mark = (_: string, common: string, trail: string) => (common ? "\0" : trail);
  return COMMON_KANJI.test(bytes.replace(DOUBLE_BYTE, mark));
}
