/** Fresh memory costs more than most loops over it, so short-lived arrays share theirs. */

const MOST_KEPT = 1 << 22; // entries: a large photo's memory goes back

/**
 * Lends an array, with whatever it held last, until it is called again. So never hold one across
 * an `await` or a `yield`. The buffer has room for four more entries.
 */
export function scratch<T extends Uint8Array | Int32Array | Float32Array | Float64Array>(
  Kind: new (length: number) => T,
): (length: number) => T {
  let kept = new Kind(0);
  return (length) => {
    const whole = length + 4 > kept.length ? new Kind(length + 4) : kept;
    if (length <= MOST_KEPT) kept = whole;
    return whole.subarray(0, length) as T;
  };
}
