import { HiqError } from "./errors.ts";

/** Rows of red, green, blue and alpha bytes, as in a canvas's `ImageData`. Alpha is ignored. */
export interface Image {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8Array | Uint8ClampedArray;
}

/** Throws `HiqError` unless the image has four bytes for each of its pixels. */
export function checkImage({ width, height, data }: Image): void {
  const whole = [width, height].every((side) => Number.isInteger(side) && side > 0);
  if (!whole || data.length !== 4 * width * height) {
    throw new HiqError(`${data.length} bytes are not ${width} by ${height} RGBA pixels`);
  }
}
