/** The page takes stills of a code that is too small. */

import type { Page } from "playwright-core";
import sharp from "sharp";
import { expect, test } from "vitest";
import { fakeShutter } from "./fake_shutter.ts";
import { vectorPath, vectors } from "./vectors.ts";
import { button, open, saved, screenshot, sees } from "./visitor.ts";

const { burst, parts, link } = vectors("page") as {
  burst: { frames: string[] };
  parts: { pictures: string[]; payload: string };
  link: { text: string; picture: string };
};

/** A still of another size and aspect than the videos, with `picture` off its middle. */
function stillOf(picture: string): Promise<Buffer> {
  const paper = sharp({ create: { width: 1600, height: 1000, channels: 3, background: "white" } });
  return paper
    .composite([{ input: vectorPath(picture), left: 850, top: 20 }])
    .jpeg()
    .toBuffer();
}

/** Starts the camera once `prepare` has changed the page. */
async function scan<Prepared>(video: string, prepare: (page: Page) => Promise<Prepared>) {
  const page = await open({ video, allowed: false });
  const prepared = await prepare(page);
  await page.context().grantPermissions(["camera"]);
  await button(page, "Start camera").click();
  return [page, prepared] as const;
}

/** Waits for `count` more outlines, and returns the `viewBox` of each. */
function nextOutlines(page: Page, count: number) {
  return page.locator("#outlines").evaluate((outlines, count) => {
    const boxes: (string | null)[] = [];
    return new Promise<typeof boxes>((resolve) => {
      new MutationObserver(() => {
        if (!outlines.children.length) return;
        if (boxes.push(outlines.getAttribute("viewBox")) === count) resolve(boxes.slice());
      }).observe(outlines, { childList: true });
    });
  }, count);
}

/** Moves the page's time on, but fires none of the timers that limit a still. */
function skipPause(page: Page, ms: number) {
  return page.evaluate((ms) => {
    const now = performance.now.bind(performance);
    performance.now = () => now() + ms;
  }, ms);
}

const streamOf = (page: Page) =>
  page.locator("video").evaluate((video: HTMLVideoElement) => (video.srcObject as MediaStream).id);

test("parts from stills join those from the preview", async () => {
  const [page, shutter] = await scan("part_then_far.y4m", fakeShutter);
  await shutter.pressed(1);
  await shutter.deliver(1, await stillOf(parts.pictures[1]));
  await sees(page, /(part 3 is|parts 1, 3 are) missing/); // the preview may not have had its turn
  await skipPause(page, 3000);
  await shutter.pressed(2);
  await shutter.deliver(2, await stillOf(parts.pictures[2]));
  await sees(page, "Binary data");
  await screenshot(page, "from-still");
  expect((await saved(page)).bytes.toString("hex")).toBe(parts.payload);
  const largestWithoutFlash = { imageWidth: 4729, imageHeight: 3547, fillLightMode: "off" };
  expect(await shutter.asked()).toEqual([largestWithoutFlash, largestWithoutFlash]);
});

test("the scan outlives stills that are unread, refused, late or frozen", async () => {
  const [page, shutter] = await scan("far.y4m", async (page) => {
    await page.clock.install();
    return fakeShutter(page);
  });
  const [unread, readable] = await Promise.all([burst.frames[0], link.picture].map(stillOf));
  await shutter.pressed(1);
  await sees(page, "Hold still for a photo");
  const outlines = nextOutlines(page, 6);
  await shutter.deliver(1, unread);
  expect(new Set(await outlines)).toEqual(new Set(["0 0 720 960"]));
  await skipPause(page, 3000);

  await shutter.pressed(2);
  await shutter.refuse(2);
  await sees(page, "Move closer");
  await skipPause(page, 6000);

  // The user stops, and the still arrives during the next scan.
  await shutter.pressed(3);
  await button(page, /back to the start/).click();
  await button(page, "Start camera").click();
  await shutter.deliver(3, readable);

  // This one freezes the preview, and arrives after the page has given up.
  await shutter.pressed(4);
  const frozen = await streamOf(page);
  await page.locator("video").evaluate((video: HTMLVideoElement) => video.pause());
  await page.clock.fastForward(6000);
  await shutter.deliver(4, readable);
  await nextOutlines(page, 2);
  await page.clock.fastForward(3000);
  await expect.poll(() => streamOf(page), { timeout: 30_000 }).not.toBe(frozen);
  await nextOutlines(page, 1);
  await skipPause(page, 60_000);
  await nextOutlines(page, 2);
  expect(await shutter.asked()).toHaveLength(4);
  expect(await page.locator("#results article").count()).toBe(0);
});

test("Chromium's own camera gives a full-size still, and is reopened if one ends it", async () => {
  const [page, heights] = await scan("stuck.y4m", (page) =>
    page.evaluateHandle(() => {
      const heights: number[] = [];
      window.ImageCapture = class extends ImageCapture {
        override async takePhoto(settings?: PhotoSettings) {
          if (heights.length) this.track.dispatchEvent(new Event("ended"));
          const photo = await super.takePhoto(settings);
          heights.push((await createImageBitmap(photo)).height);
          return photo;
        }
      };
      return heights;
    }),
  );
  await nextOutlines(page, 1);
  await page.locator("video").evaluate((video: HTMLVideoElement) => {
    return (video.srcObject as MediaStream).getVideoTracks()[0].applyConstraints({ width: 360 });
  });
  const first = await streamOf(page);
  await page.waitForFunction((heights) => heights.length, heights);
  expect((await heights.jsonValue())[0]).toBe(960);
  await nextOutlines(page, 2);
  await skipPause(page, 3000);
  await expect.poll(() => streamOf(page), { timeout: 30_000 }).not.toBe(first);
  expect(await nextOutlines(page, 1)).toEqual(["0 0 720 960"]);
});
