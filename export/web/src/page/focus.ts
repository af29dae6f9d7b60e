/** How near a lens can focus, and the zoom that makes up for it. */

// Browsers give meters, but a fixed lens gives 0, and a webcam may count its motor's steps. A lens
// that focuses nearer than this range needs no advice.
const BELIEVABLE_FOCUS_CM = { min: 5, max: 99 };
// From this distance, an unzoomed 1080p frame has about 16 pixels a millimeter.
const UNZOOMED_DISTANCE_CM = 8;
// Large phones focus no nearer than 15 to 20 cm.
const ZOOM_FOR_UNKNOWN_FOCUS = 2;
// More would mostly enlarge the sensor's pixels, and make aiming hard.
const MOST_STARTING_ZOOM = 2.5;

/** The nearest focus in a track's `focusDistance` capability, or null if none is believable. */
export function nearestFocusCm(focusDistance?: { min?: number }): number | null {
  const cm = Math.round(100 * (focusDistance?.min ?? 0));
  return cm >= BELIEVABLE_FOCUS_CM.min && cm <= BELIEVABLE_FOCUS_CM.max ? cm : null;
}

/** The zoom, in tenths, that gives a code enough pixels from the nearest focus. */
export function startingZoom(focusCm: number | null): number {
  if (focusCm === null) return ZOOM_FOR_UNKNOWN_FOCUS;
  const zoom = Math.round((10 * focusCm) / UNZOOMED_DISTANCE_CM) / 10;
  return Math.min(Math.max(zoom, 1), MOST_STARTING_ZOOM);
}
