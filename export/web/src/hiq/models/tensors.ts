/** Converts between square planes and onnxruntime's tensors of shape (1, planes, n, n). */

import { Tensor } from "onnxruntime-web/wasm";

export function tensorOf(planes: readonly Float32Array[]): Tensor {
  const { length } = planes[0];
  const data = new Float32Array(planes.length * length);
  planes.forEach((plane, index) => data.set(plane, index * length));
  return new Tensor(data, [1, planes.length, Math.sqrt(length), Math.sqrt(length)]);
}

/** Views of the planes of `size` by `size` that lie one after another in `values`. */
export function planesIn(values: Float32Array, size: number): Float32Array[] {
  const area = size * size;
  return Array.from({ length: values.length / area }, (_, index) =>
    values.subarray(index * area, (index + 1) * area),
  );
}
