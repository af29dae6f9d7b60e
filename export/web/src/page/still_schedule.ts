/** When a still is worth its shutter. All times are in milliseconds. */

// A code is often small for a moment, while the user brings the camera to it.
const SMALL_FOR_MS = 1000;
// A small code is not located in every frame.
const LONGEST_GAP_MS = 700;
const FIRST_PAUSE_MS = 3000;

export class StillSchedule {
  private small: { since: number; last: number } | null = null;
  private pauseMs = FIRST_PAUSE_MS;
  private pausedUntil = -Infinity;

  /** Notes whether a preview frame had too small a code, and returns whether a still is due. */
  noteFrame(isSmall: boolean, now: number): boolean {
    if (isSmall) this.small = { since: this.small?.since ?? now, last: now };
    else if (this.small && now - this.small.last > LONGEST_GAP_MS) this.small = null;
    const hasLasted = this.small !== null && now - this.small.since >= SMALL_FOR_MS;
    return isSmall && hasLasted && now >= this.pausedUntil;
  }

  /** Starts the pause after a still. Each still that does not help doubles the next pause. */
  noteStill(helped: boolean, now: number): void {
    if (helped) this.pauseMs = FIRST_PAUSE_MS;
    this.pausedUntil = now + this.pauseMs;
    if (!helped) this.pauseMs *= 2;
  }
}
