/** Remembers a pure function's results. Callers share them, and must not change them. */
export function cached<Key extends (number | string | boolean)[], Value>(
  compute: (...key: Key) => Value,
  mostKept = 256,
): (...key: Key) => Value {
  const values = new Map<string, Value>();
  return (...key) => {
    const name = key.join();
    let value = values.get(name);
    if (value === undefined) {
      if (values.size >= mostKept) values.clear();
      values.set(name, (value = compute(...key)));
    }
    return value;
  };
}
