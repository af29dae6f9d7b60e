/** The core's reader, made safe to call at any time. */

import { HiqError } from "../errors.ts";
import { checkImage, type Image } from "../image.ts";
import type { Graphs } from "../models/graphs.ts";
import type { Part } from "../result.ts";
import type { Heap } from "./heap.ts";
import { Instance } from "./instance.ts";
import { copyParts, type Found, progressAt, resultAt, type Scanned } from "./records.ts";

/**
 * Runs calls in turn on a WebAssembly instance of its own, which the garbage collector frees.
 *
 * A call takes the instance, and gives it back only if the core has returned. After a trap its
 * memory cannot be trusted, so the next call makes a new one.
 */
export class Reader {
  private idle?: Instance;
  private lastCall: Promise<unknown> = Promise.resolve();

  decode(image: Image, graphs: Graphs, codec: string): Promise<Found> {
    return this.inTurn(() => this.read(image, graphs, codec, false, resultAt));
  }

  scan(frame: Image, graphs: Graphs, codec: string): Promise<Scanned> {
    return this.inTurn(() => this.read(frame, graphs, codec, true, progressAt));
  }

  /** Forgets the frames of all earlier calls, also of those that have not finished. */
  reset(): void {
    void this.inTurn(() => this.idle?.exports.reset());
  }

  /** It cannot wait for its turn, so it makes a second instance if the first is at work. */
  join(parts: readonly Part[], codec: string): Found {
    const instance = this.take() ?? Instance.createSync();
    let record: number;
    try {
      instance.useCodec(codec);
      record = instance.exports.join(copyParts(instance.heap, parts), parts.length);
    } catch (error) {
      throw explained(error);
    }
    this.giveBack(instance);
    return unlessError(resultAt(instance.heap, record));
  }

  private async read<Value>(
    image: Image,
    graphs: Graphs,
    codec: string,
    isVideo: boolean,
    valueAt: (heap: Heap, record: number) => Value | HiqError,
  ): Promise<Value> {
    const instance = this.take() ?? (await Instance.create());
    let rgba: number;
    try {
      // Not before its turn, as the caller may have transferred the buffer meanwhile.
      checkImage(image);
      instance.useCodec(codec);
      rgba = instance.heap.copy(image.data);
    } catch (error) {
      if (!(error instanceof WebAssembly.RuntimeError)) this.giveBack(instance);
      throw explained(error);
    }
    const { width, height } = image;
    const { record, graphError } = await instance
      .runWith(graphs, () => instance.exports.read(rgba, width, height, isVideo))
      .catch((error: unknown) => {
        throw explained(error);
      });
    this.giveBack(instance);
    if (graphError) throw graphError.thrown;
    return unlessError(valueAt(instance.heap, record));
  }

  private inTurn<Value>(call: () => Value | Promise<Value>): Promise<Value> {
    const result = this.lastCall.then(call);
    this.lastCall = result.then(
      () => undefined,
      () => undefined,
    );
    return result;
  }

  private take(): Instance | undefined {
    const instance = this.idle;
    this.idle = undefined;
    return instance;
  }

  private giveBack(instance: Instance): void {
    instance.heap.freeCopies();
    this.idle = instance;
  }
}

function unlessError<Value>(value: Value | HiqError): Value {
  if (value instanceof HiqError) throw value;
  return value;
}

/** A trap as a `HiqError`. The core has no exceptions, so it traps when memory runs out. */
function explained(error: unknown): unknown {
  if (!(error instanceof WebAssembly.RuntimeError)) return error;
  return new HiqError("the decoder stopped, most likely for lack of memory", { cause: error });
}
