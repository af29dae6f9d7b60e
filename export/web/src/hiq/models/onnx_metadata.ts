/** An ONNX file's metadata, which onnxruntime-web does not expose, read from its protobuf. */

const METADATA_FIELD = 14;
const LENGTH_DELIMITED = 2;
const FIXED_BYTES: Partial<Record<number, number>> = { 1: 8, 5: 4 };

/** Throws a `RangeError` if the bytes are not a protobuf message. */
export function onnxMetadata(model: Uint8Array): Map<string, string> {
  const metadata = new Map<string, string>();
  const decoder = new TextDecoder();
  for (const [field, entry] of nestedFields(model)) {
    if (field !== METADATA_FIELD) continue;
    const parts = new Map(nestedFields(entry));
    metadata.set(decoder.decode(parts.get(1)), decoder.decode(parts.get(2)));
  }
  return metadata;
}

/** The numbers and bytes of the fields that hold strings or messages. */
function* nestedFields(message: Uint8Array): Generator<[number, Uint8Array]> {
  let at = 0;
  const take = (count: number) => {
    if (at + count > message.length) throw new RangeError("the message is cut short");
    return message.subarray(at, (at += count));
  };
  const varint = () => {
    for (let value = 0, scale = 1; scale < 2 ** 70; scale *= 128) {
      const [byte] = take(1);
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw new RangeError("a number is too long");
  };
  while (at < message.length) {
    const tag = varint();
    const [field, kind] = [Math.floor(tag / 8), tag % 8];
    if (!field) throw new RangeError("no field has the number 0");
    if (kind === LENGTH_DELIMITED) yield [field, take(varint())];
    else if (kind === 0) varint();
    else take(FIXED_BYTES[kind] ?? Infinity);
  }
}
