/**
 * What the layers that were read leave unexplained in a grid.
 *
 * A shade is how much nearer to mid gray a module is than its color and its neighbors make it, as a
 * share of the contrast. Samples and bits are a plane for each layer, and `data` marks the modules
 * to fit.
 */

import { Cholesky, matrixOf } from "../../numeric/linalg.ts";
import { quantile, range } from "../../numeric/lists.ts";
import { added, dot, multiplied, planeOf, sum, transposed } from "../../numeric/planes.ts";
import { colorIndices } from "../../symbol/codebook.ts";

type Plane = Float32Array;

// In modules.
const LIGHT_SPAN = 5;
const TINT_SPAN = 9;
const BLEED_ROUNDS = 2;
const LEAST_CONTRAST = 0.01;

/** The shades after a linear fit to each module's color and the inks around it. */
export function unexplained(samples: Plane[], bits: Plane[], data: Plane): Plane {
  const sides = bits.map((layer) => neighbors(layer).reduce((a, b) => added(a, b)));
  const terms = [
    ...colorPlanes(bits),
    ...sides,
    ...sides.map((each, layer) => multiplied(each, bits[layer])),
    ...bits.map((layer) => sums(layer, 3)),
  ];
  const fitted = terms.map((term) => multiplied(term, data));
  const entry = (i: number, j: number) =>
    j > i ? 0 : dot(fitted[i], terms[j]) + 0.01 * +(i === j);
  const gram = new Cholesky(matrixOf(terms.length, terms.length, entry));
  let [inked, dark, all] = [0, 0, 0];
  samples.forEach((plane, layer) => {
    inked += sum(bits[layer]);
    dark += dot(plane, bits[layer]);
    all += sum(plane);
  });
  const light = (all - dark) / (bits.length * data.length - inked);
  const scale = bits.length * Math.max(light - dark / inked, LEAST_CONTRAST);
  const shades = new Float32Array(data.length);
  samples.forEach((plane, layer) => {
    const weights = gram.solve(Float64Array.from(fitted, (term) => dot(term, plane)));
    const rest = plane.slice();
    terms.forEach((term, i) => added(rest, term, -weights[i], rest));
    for (let i = 0; i < rest.length; i++) shades[i] += (rest[i] * (2 * bits[layer][i] - 1)) / scale;
  });
  return shades;
}

/** The samples without shadows: each neighborhood is as bright as its colors are elsewhere. */
export function evenlyLit(samples: Plane[], bits: Plane[], data: Plane): Plane[] {
  const brightness = multiplied(
    samples.reduce((a, b) => added(a, b)),
    data,
  );
  const means = colorPlanes(bits).map((each) => dot(each, brightness) / (dot(each, data) + 1e-6));
  const colors = colorIndices(bits);
  const usual = planeOf(data.length, (i) => means[colors[i]] * data[i]);
  const [seen, expected] = [brightness, usual].map((each) => sums(each, LIGHT_SPAN));
  const gain = planeOf(data.length, (i) => (expected[i] + 1e-3) / (seen[i] + 1e-3));
  return samples.map((plane) => multiplied(plane, gain));
}

/** Less what nearby modules of the same color share, as over a watermark or a picture. */
export function withoutTints(shades: Plane, dark: Plane, data: Plane): Plane {
  return colorPlanes([dark]).reduce((left, color) => {
    const counted = multiplied(color, data);
    const others = (plane: Plane) => added(sums(plane, TINT_SPAN), plane, -1);
    const [total, count] = [multiplied(shades, counted), counted].map(others);
    return planeOf(left.length, (i) => left[i] - (color[i] * total[i]) / (count[i] + 0.5));
  }, shades);
}

/**
 * The samples less what each row and column takes from the next, as after rescaling.
 *
 * Rows and columns are fitted in turn, each time with the planes transposed.
 */
export function withoutBleed(gray: Plane, ink: Plane, fitted: Plane): Plane {
  const side = Math.sqrt(ink.length);
  const turned = (plane: Plane) => transposed(plane, side);
  let white = quantile(gray, 0.95);
  let contrast = Math.max(white - quantile(gray, 0.05), LEAST_CONTRAST);
  let [columns, bled] = [range(side).map(() => [0, 0]), ink];
  for (let turn = 0; turn < 2 * BLEED_ROUNDS; turn++) {
    const across = turned(withBleed(turned(ink), columns));
    const rest = planeOf(ink.length, (i) => (white - gray[i]) / contrast - across[i]);
    const [up, down] = steps(across).map((step) => multiplied(step, fitted));
    columns = range(side).map((row) => {
      const [u, d, r] = [up, down, rest].map((each) => each.subarray(row * side, (row + 1) * side));
      const [uu, ud, dd, ur, dr] = [
        dot(u, u) + 0.3,
        dot(u, d),
        dot(d, d) + 0.3,
        dot(u, r),
        dot(d, r),
      ];
      return [dd * ur - ud * dr, uu * dr - ud * ur].map((x) =>
        Math.max(x / (uu * dd - ud * ud), 0),
      );
    });
    bled = withBleed(across, columns);
    const middle = dot(bled, fitted) / sum(fitted);
    const x = planeOf(ink.length, (i) => (bled[i] - middle) * fitted[i]);
    contrast = Math.max(-dot(x, gray) / dot(x, x), LEAST_CONTRAST);
    white = dot(gray, fitted) / sum(fitted) + contrast * middle;
    [gray, ink, fitted, bled] = [gray, ink, fitted, bled].map(turned);
  }
  return added(gray, added(bled, ink, -1), contrast);
}

/** Each row takes its two `shares` from the rows above and below. */
function withBleed(plane: Plane, shares: number[][]): Plane {
  const [up, down] = steps(plane);
  return planeOf(plane.length, (i) => {
    const share = shares[Math.floor(i / shares.length)];
    return plane[i] + share[0] * up[i] + share[1] * down[i];
  });
}

/** From each module to the ones above and below. */
function steps(plane: Plane): Plane[] {
  return neighbors(plane)
    .slice(0, 2)
    .map((neighbor) => added(neighbor, plane, -1));
}

/** For each color, 1 on its modules. */
export function colorPlanes(bits: Plane[]): Plane[] {
  const colors = colorIndices(bits);
  return range(2 ** bits.length).map((color) => {
    return planeOf(colors.length, (i) => +(colors[i] === color));
  });
}

/** Above, below, left and right. */
function neighbors(plane: Plane): Plane[] {
  const side = Math.sqrt(plane.length);
  const [above, below, left, right] = range(4).map(() => new Float32Array(plane.length));
  above.set(plane.subarray(0, -side), side);
  below.set(plane.subarray(side));
  left.set(plane.subarray(0, -1), 1);
  right.set(plane.subarray(1));
  for (let row = 0; row < plane.length; row += side) left[row] = right[row + side - 1] = 0;
  return [above, below, left, right];
}

/** Over the square of odd `span` around each module, with nothing beyond the edge. */
function sums(plane: Plane, span: number): Plane {
  const [side, reach] = [Math.sqrt(plane.length), span >> 1];
  // Each pass writes its rows as columns, so the second pass turns the plane upright again.
  for (let pass = 0; pass < 2; pass++) {
    const result = new Float32Array(plane.length);
    for (let row = 0; row < side; row++) {
      for (let at = -reach, total = 0; at < side; at++) {
        if (at + reach < side) total += plane[row * side + at + reach];
        if (at >= 0) result[at * side + row] = total;
        if (at >= reach) total -= plane[row * side + at - reach];
      }
    }
    plane = result;
  }
  return plane;
}
