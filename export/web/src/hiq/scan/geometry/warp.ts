/**
 * A smooth map from a symbol to the image: a homography, bent to pass through its landmarks.
 *
 * Places in the symbol have the column as x and the row as y, with module centers at whole numbers.
 */

import { addOuter, addScaled, Cholesky, type Matrix, zeros } from "../../numeric/linalg.ts";
import { dot, range } from "../../numeric/lists.ts";
import { minus, type Point, point } from "../../numeric/points.ts";
import { fitHomography, inverted, project } from "./homography.ts";

const TERMS = 8; // Legendre polynomials along each side
/** How far paper is expected to bend, by degree, as a share of the symbol's side. */
const BEND_DEVIATIONS = range(TERMS ** 2).map((term) => {
  const degree = Math.floor(term / TERMS) + (term % TERMS);
  return 0.013 * 0.5 ** Math.max(degree - 2, 0);
});
/** In modules. Small symbols bend more for their size: they go on bottles and cables. */
const SMALL_SYMBOL_ALLOWANCE = 30;
const AXES = ["x", "y"] as const;

/** A place in the symbol that was seen at a pixel. */
export interface Landmark {
  readonly place: Point;
  readonly pixel: Point;
  /** Of each coordinate, in modules. */
  readonly deviation: Point;
  /** In the homography. */
  readonly weight: number;
}

export function landmark(place: Point, pixel: Point, deviation: number, weight: number): Landmark {
  return { place, pixel, deviation: point(deviation, deviation), weight };
}

/** The bend is a Bayesian regression, so the warp also knows where it is unsure. */
export class Warp {
  private readonly homography: Matrix;
  private readonly misfits: Point[];
  /** For x and for y. */
  private readonly precisions: Cholesky[];
  private readonly bends: Float64Array[];

  constructor(
    readonly size: number,
    readonly landmarks: readonly Landmark[],
  ) {
    const places = landmarks.map(({ place }) => place);
    const pixels = landmarks.map(({ pixel }) => pixel);
    const weights = landmarks.map(({ weight }) => weight);
    this.homography = fitHomography(places, pixels, weights);
    const back = inverted(this.homography);
    this.misfits = landmarks.map(({ place, pixel }) => minus(project(back, pixel), place));

    const terms = places.map((place) => this.terms(place));
    const across = this.precision(terms, "x");
    const alike = landmarks.every(({ deviation }) => deviation.x === deviation.y);
    this.precisions = [across, alike ? across : this.precision(terms, "y")];
    this.bends = AXES.map((axis, index) => {
      const moment = new Float64Array(TERMS ** 2);
      landmarks.forEach(({ deviation }, i) => {
        addScaled(moment, terms[i], this.misfits[i][axis] / deviation[axis] ** 2);
      });
      return this.precisions[index].solve(moment);
    });
  }

  /** The pixel of a place. */
  at(place: Point): Point {
    const [across, down] = [this.polynomials(place.x), this.polynomials(place.y)];
    const [bendX, bendY] = this.bends;
    let { x, y } = place;
    for (let term = 0; term < TERMS ** 2; term++) {
      const factor = down[(term / TERMS) | 0] * across[term % TERMS];
      x += bendX[term] * factor;
      y += bendY[term] * factor;
    }
    return project(this.homography, point(x, y));
  }

  /** Packed pixels, row by row; much quicker than asking for each place. */
  lattice(columns: readonly number[], rows: readonly number[]): Float32Array {
    const pixels = new Float32Array(2 * columns.length * rows.length);
    const byColumn = columns.map((column) => this.polynomials(column));
    const [[xx, xy, x1], [yx, yy, y1], [wx, wy, w1]] = this.homography;
    let next = 0;
    for (const row of rows) {
      const [bendX, bendY] = this.bends.map((bend) => {
        const alongRow = new Float64Array(TERMS);
        this.polynomials(row).forEach((factor, i) => {
          addScaled(alongRow, bend.subarray(i * TERMS), factor);
        });
        return alongRow;
      });
      for (let column = 0; column < columns.length; column++) {
        const factors = byColumn[column];
        let x = columns[column];
        let y = row;
        for (let i = 0; i < TERMS; i++) {
          x += bendX[i] * factors[i];
          y += bendY[i] * factors[i];
        }
        const scale = 1 / (wx * x + wy * y + w1);
        pixels[next++] = (xx * x + xy * y + x1) * scale;
        pixels[next++] = (yx * x + yy * y + y1) * scale;
      }
    }
    return pixels;
  }

  centers(): Float32Array {
    return this.lattice(range(this.size), range(this.size));
  }

  /** The outer corners, clockwise from the top left. */
  corners(): Point[] {
    const [near, far] = [-0.5, this.size - 0.5];
    const places = [point(near, near), point(far, near), point(far, far), point(near, far)];
    return places.map((place) => this.at(place));
  }

  /** The standard deviation, in modules, of where a place is. */
  uncertainty(place: Point): number {
    return Math.sqrt(Math.max(...this.variances(this.terms(place))));
  }

  /** How many deviations each landmark lies from where all the others put it. */
  surprise(): number[] {
    return this.landmarks.map(({ place, deviation }, i) => {
      const terms = this.terms(place);
      const variances = this.variances(terms);
      const byAxis = AXES.map((axis, index) => {
        const leverage = variances[index] / deviation[axis] ** 2;
        const residual = this.misfits[i][axis] - dot(this.bends[index], terms);
        return Math.abs(residual) / (deviation[axis] * Math.sqrt(Math.max(1 - leverage, 1e-9)));
      });
      return Math.max(...byAxis);
    });
  }

  private precision(terms: Float64Array[], axis: keyof Point): Cholesky {
    const gram = zeros(TERMS ** 2, TERMS ** 2);
    const side = this.size + SMALL_SYMBOL_ALLOWANCE;
    BEND_DEVIATIONS.forEach((share, i) => (gram[i][i] = (side * share) ** -2));
    this.landmarks.forEach(({ deviation }, i) => addOuter(gram, terms[i], deviation[axis] ** -2));
    return new Cholesky(gram);
  }

  private variances(terms: Float64Array): number[] {
    const [across, down] = this.precisions;
    const x = across.whiten(terms);
    const y = down === across ? x : down.whiten(terms);
    return [dot(x, x), dot(y, y)];
  }

  private polynomials(coordinate: number): Float64Array {
    const unit = (2 * coordinate + 1) / this.size - 1;
    const values = new Float64Array(TERMS);
    values[0] = 1;
    values[1] = unit;
    for (let n = 2; n < TERMS; n++) {
      values[n] = ((2 * n - 1) * unit * values[n - 1] - (n - 1) * values[n - 2]) / n;
    }
    return values;
  }

  private terms({ x, y }: Point): Float64Array {
    const across = this.polynomials(x);
    const down = this.polynomials(y);
    const terms = new Float64Array(TERMS ** 2);
    for (let i = 0; i < TERMS; i++) {
      for (let j = 0; j < TERMS; j++) terms[i * TERMS + j] = down[i] * across[j];
    }
    return terms;
  }
}
