/** Results and parts as rows of doubles. core/bridge.cpp has the same fields in the same order. */

import { HiqError } from "../errors.ts";
import type { Cause, Code, Failure, Part, Point, Progress, Result, Stage } from "../result.ts";
import type { Heap } from "./heap.ts";

const NONE = -1; // for a parity or an ECI

export type Found = Omit<Result, "ms">;
export type Scanned = Omit<Progress, "ms">;

/** Reads the fields of a record in order, and copies what they point to. */
class Fields {
  private readonly values: Float64Array;
  private next = 0;

  constructor(
    private readonly heap: Heap,
    address: number,
  ) {
    this.values = heap.doubles(address);
  }

  number(): number {
    return this.values[this.next++];
  }

  optionalNumber(): number | null {
    const value = this.number();
    return value === NONE ? null : value;
  }

  flag(): boolean {
    return this.number() !== 0;
  }

  bytes(): Uint8Array<ArrayBuffer> {
    return this.heap.bytes(this.number(), this.number()).slice();
  }

  text(): string {
    return this.heap.text(this.number(), this.number());
  }

  /** A count, and then that many items. */
  list<Item>(item: (fields: Fields) => Item): Item[] {
    return Array.from({ length: this.number() }, () => item(this));
  }
}

/** The result in the record at `address`, or the error that stands in its place. */
export function resultAt(heap: Heap, address: number): Found | HiqError {
  const fields = new Fields(heap, address);
  return fields.flag() ? takeResult(fields) : new HiqError(fields.text());
}

/** As `resultAt`, with the progress of a scan. */
export function progressAt(heap: Heap, address: number): Scanned | HiqError {
  const fields = new Fields(heap, address);
  if (!fields.flag()) return new HiqError(fields.text());
  return {
    ...takeResult(fields),
    blocks: fields.list(() => Array.from(fields.bytes(), Boolean)),
    blocksRead: fields.number(),
    blocksTotal: fields.number(),
    frames: fields.number(),
  };
}

/** Copies parts into the heap, and returns the address of their record. */
export function copyParts(heap: Heap, parts: readonly Part[]): number {
  const bytes = (data: Uint8Array) => [heap.copy(data), data.length];
  const fields = parts.flatMap(({ number, count, symbol, share: { series, segments } }) => {
    const check = BigInt(series?.check ?? 0);
    return [
      ...[number, count, series?.layers ?? 0, series?.parity ?? NONE, series?.check ? 1 : 0],
      ...[check >> 32n, BigInt.asUintN(32, check)].map(Number),
      ...bytes(symbol.payload),
      ...[symbol.version, symbol.layers, Math.round(100 * (symbol.rate ?? 0))],
      ...[0, 1, 2, 3].flatMap((index) => [symbol.corners[index].x, symbol.corners[index].y]),
      segments.length,
      ...segments.flatMap(({ mode, data, eci }) => [mode, ...bytes(data), eci ?? NONE]),
    ];
  });
  return heap.copy(new Uint8Array(Float64Array.from(fields).buffer));
}

function takeResult(fields: Fields): Found {
  return {
    codes: fields.list(takeCode),
    parts: fields.list(takePart),
    failure: fields.flag() ? takeFailure(fields) : null,
    cutShort: fields.flag(),
  };
}

function takeCorners(fields: Fields): Point[] {
  return Array.from({ length: 4 }, () => ({ x: fields.number(), y: fields.number() }));
}

function takeCode(fields: Fields): Code {
  return {
    payload: fields.bytes(),
    text: fields.flag() ? fields.text() : null,
    version: fields.number(),
    layers: fields.number(),
    rate: fields.number() / 100 || null,
    corners: takeCorners(fields),
    doubtful: fields.flag(),
  };
}

function takePart(fields: Fields): Part {
  const number = fields.number();
  const series = {
    parts: fields.number(),
    layers: fields.number(),
    parity: fields.optionalNumber(),
    check: takeCheck(fields),
  };
  const symbol = takeCode(fields);
  const segments = fields.list(() => ({
    mode: fields.number(),
    data: fields.bytes(),
    eci: fields.optionalNumber(),
  }));
  return { number, count: series.parts, symbol, share: { segments, series, position: number - 1 } };
}

/** Its 64 bits come in halves, as a double holds only 53. */
function takeCheck(fields: Fields): string | null {
  const isPresent = fields.flag();
  const check = (BigInt(fields.number()) << 32n) | BigInt(fields.number());
  return isPresent ? String(check) : null;
}

function takeFailure(fields: Fields): Failure {
  const failure = {
    stage: fields.text() as Stage,
    reason: fields.text(),
    cause: fields.text() as Cause,
    advice: fields.text(),
  };
  return fields.flag() ? { ...failure, corners: takeCorners(fields) } : failure;
}
