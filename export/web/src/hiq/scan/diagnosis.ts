/** Says why an image gave no code. Advice names a measured cause, or says what is known. */

import { maxBy, mean, median, range } from "../numeric/lists.ts";
import { boxMeans } from "../numeric/planes.ts";
import { dataModules, finderCenters } from "../qr/layout.ts";
import { FORMAT } from "../symbol/dense/header.ts";
import { MissingLayers } from "../symbol/container.ts";
import type { ModuleGrid } from "../symbol/grid.ts";
import { isClear } from "./geometry/finders.ts";
import type { Location, Locator } from "./geometry/locate.ts";
import type { Level } from "./geometry/pyramid.ts";
import { colorfulness, SURELY_COLORED } from "./reading/attempt.ts";
import { Codeword } from "./reading/codeword.ts";
import { asGray, type Hypothesis } from "./reading/hypothesis.ts";
import type { Cause, Failure, Stage } from "./result.ts";
import type { Place } from "./search.ts";

const FEWEST_MODULE_PX = 3.5;
const MOST_HIDDEN_SHARE = 0.02;
const LEAST_SHARPNESS = 0.6;
const DIMMEST_WHITE = 0.25;
const WEAK_COLORS = 0.12; // in `colorfulness`: real prints have 0.15 and more
const LEAST_CONTRAST = 24; // of 255
const ROWS_MEASURED = 48;
const EDGE_PX = 8;
// In `steepness`.
const BLURRED_EDGES = 0.2;
const DRAWN_EDGES = 0.9;

const ADVICE = {
  absent: "the image is sharp, so any code in it is very small, or of another kind",
  cropped: "it may be cut off, covered, or another kind of code",
  outside: "part of the code is out of view: move back",
  bent: "it may be bent, or another kind of code",
  small: "move closer: there are too few pixels per module",
  glare: "glare hides part of the code: tilt it away from the light",
  covered: "part of the code is covered: uncover it",
  blurred: "the image is blurred: hold still, and let the camera focus",
  dark: "the image is too dark: add light",
  shadow: "shadow or glare lies across the code: light it evenly",
  colors: "the colors are hard to tell apart: try whiter light, or print the code larger",
  incomplete: "this is a gray copy: use the color original",
  damaged: "the image is sharp, so the code itself may be damaged",
  unknown: "the image is sharp, so it may be damaged, a gray copy, or another kind of code",
} satisfies Partial<Record<Cause, string>>;
type Measured = keyof typeof ADVICE;

/** Null if a code was read, and no other is likely to be in the image. */
export async function diagnose(
  locator: Locator,
  places: readonly Place[],
): Promise<Failure | null> {
  const unread = places.filter((each) => !each.attempt.share);
  const strongest = (some: Place[]) => maxBy(some, (each) => each.location.evidence);
  const likely =
    strongest(unread.filter((each) => each.certain)) ??
    strongest(unread.filter((each) => each.likely));
  if (likely) return explain(likely);
  if (unread.length < places.length) return null;
  const finders = locator.finders.filter(isClear).length;
  if (!finders) {
    const absent = failure("finders", "no code found", "absent");
    const edges = steepness(locator.pyramid.levels[0]);
    if (edges === null) return { ...absent, advice: "the image is nearly blank" };
    return edges < BLURRED_EDGES ? { ...absent, advice: ADVICE.blurred } : absent;
  }
  const possible = strongest(unread);
  if (possible) return explain(possible);
  if (finders >= 3) return failure("geometry", "the finder patterns do not make a symbol", "bent");
  return failure("finders", `only ${finders} of a code's 3 finder patterns found`, "cropped");
}

function failure(stage: Stage, reason: string, cause: Measured, corners?: Failure["corners"]) {
  return { stage, reason, cause, advice: ADVICE[cause], corners };
}

async function explain({ attempt: { best, refusal }, location, corners }: Place): Promise<Failure> {
  if (refusal && best?.formatScore !== 1) {
    const reason = `the code is not whole: ${refusal.message}`;
    if (!(refusal instanceof MissingLayers)) {
      const advice = "every block decoded, so it was written wrongly, or is another kind of code";
      return { ...failure("payload", reason, "unknown", corners), advice };
    }
    const gray = colorfulness(location.grid()) < SURELY_COLORED;
    return failure("payload", reason, gray ? "incomplete" : await causeOf(location, best), corners);
  }
  const cause = await causeOf(location, best);
  if (!best || (best.formatScore < 0.6 && !best.code.read)) {
    return failure("format", "the format bits are unreadable", cause, corners);
  }
  if (best.code instanceof Codeword) return explainDense(best.code, cause, corners);
  const unread = best.code.layers.flatMap((layer, index) => (layer.complete ? [] : [index + 1]));
  let reason = `${best.code.total - best.code.read} of ${best.code.total} blocks are unreadable`;
  if (best.layers > 1) reason += `, in layer${unread.length > 1 ? "s" : ""} ${unread.join(", ")}`;
  return failure("blocks", reason, cause, corners);
}

function explainDense(
  { surelyDense: sure, header, read }: Codeword,
  cause: Measured,
  corners: Failure["corners"],
) {
  if (sure && header.format > FORMAT) {
    const reason = `it is a dense symbol of a newer format, ${header.format}`;
    return { ...failure("format", reason, "unknown", corners), advice: "update this app" };
  }
  if (!sure) return failure("format", "the dense symbol's header is unreadable", cause, corners);
  return failure(
    "blocks",
    `about ${read}% of what this dense symbol needs is legible`,
    cause,
    corners,
  );
}

async function causeOf(location: Location, best?: Hypothesis): Promise<Measured> {
  const { modulePx } = location.triple;
  const [image] = location.pyramid.levels;
  const { width, height } = image;
  const overhangs = location.warp.corners().flatMap(({ x, y }) => [-x, -y, x - width, y - height]);
  if (Math.max(...overhangs) > 2 * modulePx) return "outside";
  if (modulePx < FEWEST_MODULE_PX && (steepness(image) ?? 0) < DRAWN_EDGES) return "small";
  const [grid, visible] = [location.grid(), await best?.visibility()];
  const data = dataModules(grid.version);
  const hidden = range(data.length).filter(
    (module) => data[module] && visible && visible[module] < 1,
  );
  if (hidden.length > MOST_HIDDEN_SHARE * data.length) {
    const darkest = hidden.map((module) => Math.min(...grid.samples.map((plane) => plane[module])));
    return median(darkest) > 0.85 * Math.min(...grid.white) ? "glare" : "covered";
  }
  const gray = asGray(grid);
  if (sharpness(gray) < LEAST_SHARPNESS) return "blurred";
  if (gray.white[0] < DIMMEST_WHITE) return "dark";
  const brightness = boxMeans(gray.samples[0], gray.size, 21).sort();
  if (brightness[brightness.length - 1] > 2 * brightness[0]) return "shadow";
  const color = colorfulness(grid);
  const weak = color >= SURELY_COLORED && color < WEAK_COLORS;
  if (!best || best.layers === 1) return "unknown";
  if (weak) return "colors";
  return best.code.surelyDense || best.code.distinctLayers ? "damaged" : "unknown";
}

/** The share of the strongest edges' contrast that one pixel spans. Null without any edges. */
function steepness({ width, height, pixels }: Level): number | null {
  const green = (at: number) => (pixels[at] >> 8) & 0xff;
  const [near, far] = [1, EDGE_PX].map((px) => {
    let most = 0;
    for (let y = 0; y < height; y += Math.max(1, Math.floor(height / ROWS_MEASURED))) {
      for (let at = y * width + px; at < (y + 1) * width; at++) {
        most = Math.max(most, Math.abs(green(at) - green(at - px)));
      }
    }
    return most;
  });
  return far >= LEAST_CONTRAST ? near / far : null;
}

/** The contrast of the timing patterns' single modules, as a share of the finders'. */
function sharpness({ samples: [values], white, size, version }: ModuleGrid): number {
  const [dark, light] = [0, 1].map((parity) => {
    const steps = range(size - 8).filter((i) => i >= 8 && i % 2 === parity);
    return mean(steps.flatMap((i) => [values[6 * size + i], values[i * size + 6]]));
  });
  const core = mean(finderCenters(version).map(([row, column]) => values[row * size + column]));
  return (light - dark) / Math.max(white[0] - core, 0.02);
}
