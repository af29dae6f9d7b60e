/** The decoder's one loop: rank the places where symbols may be, and take a step on the best. */

import { maxBy, sortedBy } from "../numeric/lists.ts";
import { centroid, type Point } from "../numeric/points.ts";
import { area, intersection } from "../numeric/polygons.ts";
import { joinedData } from "../qr/segments.ts";
import { textOf } from "../qr/text.ts";
import type { Location, Locator } from "./geometry/locate.ts";
import { sampleGrid } from "./geometry/sampling.ts";
import { Attempt, type Settings } from "./reading/attempt.ts";
import type { Code, Part } from "./result.ts";

const MOST_DOUBTFUL = 6; // places in a row, before the rest of an image is given up
const MOST_UNREAD = 300; // so many symbols that lie apart do not count among those
const LIKELY_EVIDENCE = 0.7;
// In rank. Chance patterns reach about 0.4 in evidence and 0.5 in format score.
const WORTH_EFFORT = 1;
const BEFORE_OTHERS = 1.5;
const CLEAR_CREDIT = 0.3;
const CERTAIN_SCORE = 0.8; // of both the format bits and the evidence for the version

/** A location that looks like a symbol, and the attempt to read it. */
export class Place {
  readonly attempt: Attempt;
  private refined: Location;

  constructor(
    private readonly first: Location,
    settings: Settings,
  ) {
    this.refined = first;
    this.attempt = new Attempt(first.grid(), settings, (refine, pilots) => {
      if (refine) this.refined = first.refined();
      return sampleGrid(first.pyramid, this.refined.warp.centers(), pilots);
    });
  }

  get location(): Location {
    return this.attempt.resampled ? this.refined : this.first;
  }

  /** Hopeful for as long as there are guesses left. */
  get rank(): number {
    const { best, guessing } = this.attempt;
    const { evidence, triple } = this.location;
    return evidence + (best && !guessing ? best.formatScore : 1) + CLEAR_CREDIT * +triple.clear;
  }

  /** Whether a symbol surely is there. */
  get certain(): boolean {
    const { refusal, best } = this.attempt;
    if (refusal || best?.code.read) return true;
    return Math.min(best?.formatScore ?? 0, this.location.evidence) > CERTAIN_SCORE;
  }

  get likely(): boolean {
    return this.certain || this.location.evidence > LIKELY_EVIDENCE;
  }

  get corners(): Point[] {
    const corners = this.location.outline;
    return this.attempt.best?.mirrored ? [0, 3, 2, 1].map((i) => corners[i]) : corners;
  }
}

export function codesAndParts(places: readonly Place[], codec?: string) {
  const [codes, parts]: [Code[], Part[]] = [[], []];
  for (const { attempt, corners } of places) {
    const { share, best } = attempt;
    if (!share || !best) continue;
    const [{ segments, series, position }, { grid, layers, code }] = [share, best];
    const { rate } = code;
    const [payload, text] = [joinedData(segments), series ? null : textOf(segments, codec)];
    const symbol = { payload, text, version: grid.version, layers, rate, corners, doubtful: false };
    if (series) parts.push({ number: position + 1, count: series.parts, symbol, share });
    else codes.push(symbol);
  }
  return { codes, parts };
}

/** One place for each symbol, read or not, from the top left to the bottom right. */
export async function search(locator: Locator, settings: Settings): Promise<Place[]> {
  const certain: Place[] = [];
  let doubtful: Place[] = [];
  let working: Place[] = [];
  const locations = locator[Symbol.iterator]();
  for (let misses = 0; ;) {
    working = working.filter((place) => !place.attempt.finished && isWorthEffort(place));
    const leader = maxBy(working, (place) => place.rank);
    const lookOn = misses < MOST_DOUBTFUL && !(leader && leader.rank > BEFORE_OTHERS);
    const next = lookOn ? locations.next() : null;
    const best = next && !next.done ? new Place(next.value, settings) : leader;
    if (!best) break;
    if (best !== leader) {
      const rivals = doubtful.filter((other) => overlap(other, best));
      // A repeat gets one glance.
      if (!rivals.some((earlier) => repeats(best, earlier))) working.push(best);
      doubtful.push(best);
      if (rivals.length || !best.likely || doubtful.length > MOST_UNREAD) misses++;
    }
    await best.attempt.step();
    if (doubtful.includes(best) && best.certain) {
      locator.claim(best.location);
      certain.push(best);
      const apart = (other: Place) => other !== best && !overlap(other, best);
      [doubtful, working, misses] = [doubtful.filter(apart), [best, ...working.filter(apart)], 0];
    }
  }
  const ranked = sortedBy(doubtful, (place) => -place.rank);
  const apart = ranked.filter((place, i) => !ranked.slice(0, i).some((o) => overlap(place, o)));
  return inReadingOrder([...certain, ...apart]);
}

function isWorthEffort(place: Place): boolean {
  return place.rank >= WORTH_EFFORT || place.certain;
}

function repeats(place: Place, earlier: Place): boolean {
  const [ours, theirs] = [place.location, earlier.location];
  return ours.warp.size === theirs.warp.size && ours.evidence <= theirs.evidence;
}

function overlap({ corners: a }: Place, { corners: b }: Place): boolean {
  return area(intersection(a, b)) > 0.2 * Math.min(area(a), area(b));
}

function inReadingOrder(places: Place[]): Place[] {
  const ordered: Place[] = [];
  let rest = sortedBy(places, (each) => Math.min(...each.corners.map(({ y }) => y)));
  while (rest.length) {
    const bottom = Math.max(...rest[0].corners.map(({ y }) => y));
    const row = rest.filter((each, i) => i === 0 || centroid(each.corners).y <= bottom);
    ordered.push(...sortedBy(row, (each) => centroid(each.corners).x));
    rest = rest.filter((each) => !row.includes(each));
  }
  return ordered;
}
