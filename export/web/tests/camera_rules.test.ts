/** The page's rules for stills and focus, which need no browser. */

import { expect, onTestFinished, test, vi } from "vitest";
import { nearestFocusCm, startingZoom } from "../src/page/focus.ts";
import { photoSettings, Shutter } from "../src/page/shutter.ts";
import { StillSchedule } from "../src/page/still_schedule.ts";

/** The seconds at which stills are taken, in a minute of ten frames a second. */
function stillTimes(
  isSmall: (ms: number) => boolean,
  helps: (ms: number) => boolean = () => false,
) {
  const [schedule, seconds] = [new StillSchedule(), [] as number[]];
  for (let ms = 0; ms < 60_000; ms += 100) {
    if (!schedule.noteFrame(isSmall(ms), ms)) continue;
    schedule.noteStill(helps(ms), ms);
    seconds.push(ms / 1000);
  }
  return seconds;
}

test("stills that do not help grow rare, and one that helps shortens the pause again", () => {
  const always = () => true;
  expect(stillTimes(always)).toEqual([1, 4, 10, 22, 46]);
  expect(stillTimes(always, (ms) => ms === 10_000)).toEqual([1, 4, 10, 13, 16, 22, 34, 58]);
});

test("a code must be small for a second, though not in every frame", () => {
  expect(stillTimes((ms) => ms % 2000 < 900)).toEqual([]);
  expect(stillTimes((ms) => ms % 500 === 0)[0]).toBe(1);
});

test("a still is asked only for what the camera offers", () => {
  const [imageWidth, imageHeight] = [{ max: 4032 }, { max: 3024 }];
  expect(photoSettings({ imageWidth, imageHeight, fillLightMode: [] })).toEqual({
    imageWidth: 4032,
    imageHeight: 3024,
  });
  expect(photoSettings({ imageWidth: { min: 0, max: 0 }, imageHeight })).toEqual({});
  const only = (px: number) => ({ min: px, max: px });
  expect(photoSettings({ imageWidth: only(8000), imageHeight: only(6000) }).imageWidth).toBe(8000);
});

test("the shutter stays shut if a still has hardly more pixels than the preview", async () => {
  const offered = { imageWidth: { max: 4032 }, imageHeight: { max: 3024 } };
  vi.stubGlobal(
    "ImageCapture",
    class {
      getPhotoCapabilities = () => Promise.resolve(offered);
      takePhoto = () => Promise.reject(new Error("pressed"));
    },
  );
  onTestFinished(() => void vi.unstubAllGlobals());
  const [shutter, onPress] = [new Shutter({ readyState: "live" } as MediaStreamTrack), vi.fn()];
  expect(await shutter.take(3840, onPress)).toBeNull();
  expect(onPress).not.toHaveBeenCalled();
  await expect(shutter.take(1920, onPress)).rejects.toThrow("pressed");
});

test.each<readonly [number | undefined, number | null, number]>([
  [0.05, 5, 1],
  [0.10000000149011612, 10, 1.3],
  [0.15, 15, 1.9],
  [0.6, 60, 2.5],
  ...[undefined, 0, -0.001, 0.02, 1, 10, NaN, Infinity].map((min) => [min, null, 2] as const),
])("a nearest focus of %s m is %s cm, and starts at a zoom of %s", (min, cm, zoom) => {
  expect(nearestFocusCm({ min })).toBe(cm);
  expect(startingZoom(cm)).toBe(zoom);
});
