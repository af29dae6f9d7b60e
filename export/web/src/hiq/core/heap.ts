/** An instance's memory. A view of it is valid only until the core next runs or allocates. */

import { HiqError } from "../errors.ts";

export interface HeapExports {
  readonly memory: WebAssembly.Memory;
  allocate(size: number): number;
  free(address: number): void;
}

// A byte order mark is part of a code's text.
const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });

/** Addresses may be given as WebAssembly gives them, negative from 2 GB on. */
export class Heap {
  private copies: number[] = [];

  constructor(private readonly exports: HeapExports) {}

  bytes(address: number, size: number): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.exports.memory.buffer, address >>> 0, size);
  }

  /** Empty for a null pointer. */
  floats(address: number, count: number): Float32Array {
    return new Float32Array(this.exports.memory.buffer, address >>> 0, address ? count : 0);
  }

  /** From `address` to the end of the memory. */
  doubles(address: number): Float64Array {
    return new Float64Array(this.exports.memory.buffer, address >>> 0);
  }

  text(address: number, size: number): string {
    return utf8.decode(this.bytes(address, size));
  }

  /** The address of `size` bytes, which are never freed. */
  allocate(size: number): number {
    const address = size < 2 ** 31 ? this.exports.allocate(Math.max(size, 1)) >>> 0 : 0;
    if (!address) throw new HiqError(`there is not enough memory for ${size} more bytes`);
    return address;
  }

  /** The address of a copy of `data`, which lasts until `freeCopies`. */
  copy(data: ArrayLike<number>): number {
    const address = this.allocate(data.length);
    this.copies.push(address);
    this.bytes(address, data.length).set(data);
    return address;
  }

  freeCopies(): void {
    for (const address of this.copies) this.exports.free(address);
    this.copies = [];
  }
}
