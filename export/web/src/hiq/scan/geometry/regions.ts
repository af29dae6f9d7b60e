/** The parts of an image that are worth a search: neither blank nor in a symbol already found. */

import { range } from "../../numeric/lists.ts";
import { type Point, point } from "../../numeric/points.ts";
import { area, crossings, type Polygon } from "../../numeric/polygons.ts";
import { scratch } from "../../numeric/scratch.ts";
import { grayOf } from "./binarize.ts";
import type { Level } from "./pyramid.ts";

const CELL_PX = 4; // detail is judged two levels up, where noise has averaged away
const TILE_CELLS = 4;
const LEAST_TILE_CELLS = 3; // with detail; fewer are specks
const LEAST_DEPTH = 5; // gray levels
const LEAST_ROOM = 0.9; // of a symbol's side; a box also has its margins
const SOLID_TILES = 6; // detail all over such a square is no line of text
const MOST_BLANK_TILES = 2; // of that square

const croppedPixels = scratch(Int32Array);

/** A part of a level, and where it starts. */
export interface Crop extends Level {
  readonly origin: Point;
}
type Box = Omit<Crop, "pixels">;

export class Regions {
  private readonly claimed: Uint8Array;
  private readonly stride: number;
  private found: (Box[] | undefined)[] = [];
  private readonly solid: boolean[] = [];
  private smallestSidePx = Infinity;

  constructor(private readonly levels: readonly Level[]) {
    this.stride = Math.floor(levels[0].width / CELL_PX) + 1;
    this.claimed = new Uint8Array(this.stride * (Math.floor(levels[0].height / CELL_PX) + 1));
  }

  /** Takes a convex outline out of the search, but for a hole in it. */
  claim(outline: Polygon, hole: Polygon | null): void {
    this.add(outline, 1);
    if (hole) this.add(hole, -1);
    this.found = [];
    this.smallestSidePx = Math.min(this.smallestSidePx, Math.sqrt(area(outline)));
  }

  /** Whether some box is solid with detail, or could hold a symbol like those claimed. */
  hasRoom(): boolean {
    const leastPx = LEAST_ROOM * this.smallestSidePx;
    const roomy = (depth: number) =>
      this.boxes(depth).some(({ width, height }) => Math.min(width, height) << depth >= leastPx) ||
      this.solid[depth];
    return leastPx === Infinity || range(Math.min(this.levels.length, 2)).some(roomy);
  }

  private add(outline: Polygon, claims: number): void {
    const { width, height } = this.levels[0];
    const ys = outline.map(({ y }) => y);
    const bottom = Math.min(Math.max(...ys), height);
    for (let y = Math.max(Math.min(...ys), 0); y < bottom; y += CELL_PX) {
      const xs = crossings(outline, y);
      const last = this.cell(Math.min(Math.max(...xs), width), y);
      for (let at = this.cell(Math.max(Math.min(...xs), 0), y); at <= last; at++) {
        this.claimed[at] += claims;
      }
    }
  }

  isFree({ x, y }: Point): boolean {
    return !this.claimed[this.cell(x, y)];
  }

  /** All that `look` finds in a level's boxes. A crop is `scratch`. */
  search<T>(depth: number, look: (crop: Crop) => T[]): T[] {
    return this.boxes(depth).flatMap((box) => look(cropped(this.levels[depth], box)));
  }

  /** The parts of a level around all that is darker than both its sides. */
  private boxes(depth: number): Box[] {
    return (this.found[depth] ??= this.findBoxes(depth));
  }

  private findBoxes(depth: number): Box[] {
    const level = this.levels[depth];
    if (depth + 2 >= this.levels.length) return [{ ...level, origin: point(0, 0) }];
    const { width, height } = this.levels[depth + 2];
    const grays = grayOf(this.levels[depth + 2]);
    const columns = Math.ceil(width / TILE_CELLS);
    const tiles = range(Math.ceil(height / TILE_CELLS)).map(() => new Uint8Array(columns));
    const [right, below] = [1 << depth, this.stride << depth];
    const { claimed } = this;
    for (let y = 2; y < height - 2; y++) {
      const counts = tiles[Math.floor(y / TILE_CELLS)];
      for (let x = 2, at = y * width + 2; x < width - 2; x++, at++) {
        const limit = grays[at] + LEAST_DEPTH;
        const across = (limit - grays[at - 2]) & (limit - grays[at + 2]);
        const down = (limit - grays[at - 2 * width]) & (limit - grays[at + 2 * width]);
        if ((across | down) >= 0) continue;
        const cell = y * below + x * right;
        const near = claimed[cell - right] | claimed[cell + right];
        if (!(near | claimed[cell - below] | claimed[cell + below])) counts[(x / TILE_CELLS) | 0]++;
      }
    }
    this.solid[depth] = hasSolidSquare(tiles);
    const busy = (count: number) => count >= LEAST_TILE_CELLS;
    return spans(range(columns).map((x) => tiles.some((row) => busy(row[x])))).flatMap((across) => {
      const rows = spans(tiles.map((row) => row.subarray(...across).some(busy)));
      return rows.map((down) => boxOf(level, ...across, ...down));
    });
  }

  private cell(x: number, y: number): number {
    return Math.floor(y / CELL_PX) * this.stride + Math.floor(x / CELL_PX);
  }
}

function hasSolidSquare(tiles: Uint8Array[]): boolean {
  const columns = new Int32Array(tiles[0].length); // tiles with detail, in the square's rows
  return tiles.some((row, y) => {
    const leaving = y >= SOLID_TILES ? tiles[y - SOLID_TILES] : null;
    for (let x = 0, filled = 0; x < row.length; x++) {
      columns[x] += Math.sign(row[x]) - Math.sign(leaving?.[x] ?? 0);
      filled += columns[x] - (x >= SOLID_TILES ? columns[x - SOLID_TILES] : 0);
      if (filled >= SOLID_TILES ** 2 - MOST_BLANK_TILES) return true;
    }
    return false;
  });
}

/** The stretches of busy tiles, each with one more on both sides. */
function spans(busy: boolean[]): number[][] {
  const near = (at: number) => at >= 0 && (busy[at - 1] || busy[at] || busy[at + 1]);
  const edges = range(busy.length + 3).filter((at) => !near(at) !== !near(at - 1));
  return range(edges.length / 2).map((i) => edges.slice(2 * i, 2 * i + 2));
}

function boxOf(level: Level, ...tiles: number[]): Box {
  const [left, right, top, bottom] = tiles.map((tile, i) => {
    return Math.min(tile * TILE_CELLS * CELL_PX, i < 2 ? level.width : level.height);
  });
  return { width: right - left, height: bottom - top, origin: point(left, top) };
}

function cropped(level: Level, { width, height, origin }: Box): Crop {
  if (width * height === level.pixels.length) return { ...level, origin };
  const pixels = croppedPixels(width * height);
  for (let y = 0, from = origin.y * level.width + origin.x; y < height; y++, from += level.width) {
    pixels.set(level.pixels.subarray(from, from + width), y * width);
  }
  return { width, height, pixels, origin };
}
