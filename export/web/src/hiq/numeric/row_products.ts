/**
 * The dot product of every row of `a` with every row of `b`, as one row for each of `a`'s.
 * If `b` is `a`, only the lower triangle is sure to be filled in.
 *
 * Feedback spends most of its time here; a native port would call BLAS. Working on three rows of
 * each at once takes a third of the loads.
 */
export function rowProducts(
  a: Float32Array,
  rowsA: number,
  b: Float32Array,
  rowsB: number,
): Float32Array {
  const depth = a.length / rowsA;
  const result = new Float32Array(rowsA * rowsB);
  for (let j = 0; j < rowsB; j += 3) {
    const j1 = Math.min(j + 1, rowsB - 1);
    const j2 = Math.min(j + 2, rowsB - 1);
    for (let i = a === b ? j : 0; i < rowsA; i += 3) {
      const i1 = Math.min(i + 1, rowsA - 1);
      const i2 = Math.min(i + 2, rowsA - 1);
      // prettier-ignore
      let s00 = 0, s01 = 0, s02 = 0, s10 = 0, s11 = 0, s12 = 0, s20 = 0, s21 = 0, s22 = 0;
      // prettier-ignore
      for (let k = 0; k < depth; k++) {
        const a0 = a[i * depth + k], a1 = a[i1 * depth + k], a2 = a[i2 * depth + k];
        const b0 = b[j * depth + k], b1 = b[j1 * depth + k], b2 = b[j2 * depth + k];
        s00 += a0 * b0; s01 += a0 * b1; s02 += a0 * b2;
        s10 += a1 * b0; s11 += a1 * b1; s12 += a1 * b2;
        s20 += a2 * b0; s21 += a2 * b1; s22 += a2 * b2;
      }
      // prettier-ignore
      {
        result[i * rowsB + j] = s00; result[i * rowsB + j1] = s01; result[i * rowsB + j2] = s02;
        result[i1 * rowsB + j] = s10; result[i1 * rowsB + j1] = s11; result[i1 * rowsB + j2] = s12;
        result[i2 * rowsB + j] = s20; result[i2 * rowsB + j1] = s21; result[i2 * rowsB + j2] = s22;
      }
    }
  }
  return result;
}
