/** Small dense linear algebra. A matrix is a list of rows. */

import { dot, range, sortedBy } from "./lists.ts";

export type Matrix = Float64Array[];

export function zeros(rows: number, columns: number): Matrix {
  const entries = new Float64Array(rows * columns);
  return range(rows).map((row) => entries.subarray(row * columns, (row + 1) * columns));
}

export function matrixOf(rows: number, columns: number, entry: (i: number, j: number) => number) {
  const matrix = zeros(rows, columns);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) matrix[i][j] = entry(i, j);
  return matrix;
}

export function product(a: Matrix, b: Matrix): Matrix {
  const result = zeros(a.length, b[0].length);
  for (let i = 0; i < a.length; i++) {
    for (let k = 0; k < b.length; k++) addScaled(result[i], b[k], a[i][k]);
  }
  return result;
}

export function addScaled(total: Float64Array, vector: Float64Array, factor: number): void {
  for (let i = 0; i < total.length; i++) total[i] += factor * vector[i];
}

/** Adds `weight` times the outer product of `vector` with itself, to the lower triangle only. */
export function addOuter(lower: Matrix, vector: Float64Array, weight: number): void {
  for (let i = 0; i < vector.length; i++) {
    const row = lower[i];
    const factor = weight * vector[i];
    for (let j = 0; j <= i; j++) row[j] += factor * vector[j];
  }
}

/** A positive definite matrix as L times its transpose. Reads only the lower triangle. */
export class Cholesky {
  readonly lower: Matrix;

  constructor(matrix: Matrix) {
    this.lower = zeros(matrix.length, matrix.length);
    for (let i = 0; i < matrix.length; i++) {
      const row = this.lower[i];
      for (let j = 0; j <= i; j++) {
        const other = this.lower[j];
        let rest = matrix[i][j];
        for (let k = 0; k < j; k++) rest -= row[k] * other[k];
        row[j] = j < i ? rest / other[j] : Math.sqrt(Math.max(rest, 1e-30));
      }
    }
  }

  /** The inverse of L, times `vector`. */
  whiten(vector: Float64Array): Float64Array {
    const result = vector.slice();
    for (let i = 0; i < result.length; i++) {
      const row = this.lower[i];
      let rest = result[i];
      for (let k = 0; k < i; k++) rest -= row[k] * result[k];
      result[i] = rest / row[i];
    }
    return result;
  }

  /** The inverse of the matrix, times `vector`. */
  solve(vector: Float64Array): Float64Array {
    const result = this.whiten(vector);
    for (let i = result.length - 1; i >= 0; i--) {
      const row = this.lower[i];
      result[i] /= row[i];
      for (let k = 0; k < i; k++) result[k] -= row[k] * result[i];
    }
    return result;
  }
}

/** A symmetric matrix's eigenpairs, the smallest first. Reads only the lower triangle. */
export function eigenpairs(lower: Matrix): { value: number; vector: Float64Array }[] {
  const size = lower.length;
  const a = matrixOf(size, size, (i, j) => lower[Math.max(i, j)][Math.min(i, j)]);
  const vectors = matrixOf(size, size, (i, j) => +(i === j));
  const negligible = 1e-14 * Math.sqrt(a.reduce((total, row) => total + dot(row, row), 0));
  // Jacobi's method: each rotation clears one entry off the diagonal.
  for (let sweep = 0, turned = true; turned && sweep < 30; sweep++) {
    turned = false;
    for (let p = 0; p < size; p++) {
      for (let q = 0; q < p; q++) {
        if (!(Math.abs(a[p][q]) > negligible)) continue;
        turned = true;
        const angle = Math.atan((2 * a[p][q]) / (a[p][p] - a[q][q])) / 2;
        const cos = Math.cos(angle);
        const sin = Math.sin(angle);
        for (let k = 0; k < size; k++) rotate(a[p], k, a[q], k, cos, sin);
        for (let k = 0; k < size; k++) rotate(a[k], p, a[k], q, cos, sin);
        for (let k = 0; k < size; k++) rotate(vectors[p], k, vectors[q], k, cos, sin);
      }
    }
  }
  return sortedBy(
    vectors.map((vector, i) => ({ value: a[i][i], vector })),
    ({ value }) => value,
  );
}

function rotate(a: Float64Array, i: number, b: Float64Array, j: number, cos: number, sin: number) {
  const first = a[i];
  a[i] = cos * first + sin * b[j];
  b[j] = cos * b[j] - sin * first;
}
