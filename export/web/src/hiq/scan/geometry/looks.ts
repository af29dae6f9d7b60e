/** The search for finders, as looks that grow closer and pass over what is claimed meanwhile. */

import { sortedBy } from "../../numeric/lists.ts";
import { moduleSize, plus } from "../../numeric/points.ts";
import { withThinLinesLifted } from "./binarize.ts";
import {
  type Candidate,
  findBrokenCandidates,
  findCandidates,
  findSmallCandidates,
} from "./candidates.ts";
import { findDottedFinders } from "./dotted.ts";
import { eachOnce, type Finder, fitFinders, isClear } from "./finders.ts";
import { Pyramid } from "./pyramid.ts";
import { type Crop, Regions } from "./regions.ts";

export const MOST_FINDERS = 15_000;
const BATCH = 2000;
const CLOGGED_MODULE_PX = 4.5; // an image with larger modules is spared the look for clogged finders
const CANDIDATES_PER_FINDER = 4; // each clear one earns a fit for this many more

/** After each look, all finders seen so far. */
export function* findFinders(pyramid: Pyramid, regions: Regions): Generator<Finder[], undefined> {
  let found: Finder[] = [];
  for (const candidates of findCandidates(pyramid, regions)) {
    yield (found = merged(found, fitPromising(pyramid, candidates)));
  }
  if (!regions.hasRoom()) return;
  const broken = fitPromising(pyramid, findBrokenCandidates(pyramid, regions));
  yield (found = merged(found, [...broken, ...findDottedFinders(pyramid, regions)]));
  const large = found.some((each) => isClear(each) && moduleSize(each.axes) > CLOGGED_MODULE_PX);
  if (!large && regions.hasRoom()) {
    const clogged = regions.search(0, findCloggedFinders);
    yield merged(
      found,
      clogged.filter(({ center }) => regions.isFree(center)),
    );
  }
}

/** In the smallest modules, ink spread and blur leave only a trace of the light ring. */
function findCloggedFinders(crop: Crop): Finder[] {
  const { buffer, byteLength } = withThinLinesLifted(crop);
  const lifted = new Pyramid({ ...crop, data: new Uint8Array(buffer, 0, byteLength) }, 1);
  const finders = fitPromising(lifted, findSmallCandidates(lifted, new Regions(lifted.levels)));
  return finders.map((each) => ({ ...each, center: plus(each.center, crop.origin) }));
}

/** Goes down the list for as long as it keeps giving clear finders. */
function fitPromising(pyramid: Pyramid, candidates: Candidate[]): Finder[] {
  let finders: Finder[] = [];
  while (finders.length < MOST_FINDERS) {
    const earned = CANDIDATES_PER_FINDER * finders.filter(isClear).length;
    const due = new Set(candidates.filter(({ excess }) => excess <= earned).slice(0, BATCH));
    if (!due.size) break;
    finders = merged(finders, fitFinders(pyramid, [...due]));
    candidates = candidates.filter((each) => !due.has(each));
  }
  return finders;
}

/** A clear finder may be in use already, so no second view of it takes its place. */
function merged(known: Finder[], added: Finder[]): Finder[] {
  if (!known.length) return added;
  const rest = sortedBy([...known.filter((each) => !isClear(each)), ...added], (f) => -f.score);
  return eachOnce([...known.filter(isClear), ...rest]);
}
