/** A 48-megapixel camera's stills, in place of the browser's. The test decides how each one ends. */

import type { Page } from "playwright-core";

interface Request {
  settings?: PhotoSettings;
  resolve: (photo: Blob) => void;
  reject: (error: Error) => void;
}

export async function fakeShutter(page: Page) {
  const requests = await page.evaluateHandle(() => {
    const requests: Request[] = [];
    Object.assign(ImageCapture.prototype, {
      getPhotoCapabilities: () =>
        Promise.resolve({
          imageWidth: { min: 640, max: 8000 },
          imageHeight: { min: 480, max: 6000 },
          fillLightMode: ["auto", "off", "flash"],
        }),
      takePhoto: (settings?: PhotoSettings) =>
        new Promise((resolve, reject) => requests.push({ settings, resolve, reject })),
    });
    return requests;
  });
  return {
    /** The settings of every still that the page has asked for. */
    asked: () => requests.evaluate((all) => all.map(({ settings }) => settings)),
    /** Waits until the page has asked for `count` stills. */
    pressed: (count: number) =>
      page.waitForFunction(({ all, count }) => all.length >= count, { all: requests, count }),
    /** Ends still `number`, from 1, with `photo`. */
    deliver: (number: number, photo: Buffer) =>
      requests.evaluate(
        (all, { number, base64 }) => {
          const bytes = Uint8Array.from(atob(base64), (each) => each.charCodeAt(0));
          all[number - 1].resolve(new Blob([bytes]));
        },
        { number, base64: photo.toString("base64") },
      ),
    refuse: (number: number) =>
      requests.evaluate((all, number) => all[number - 1].reject(new Error("busy")), number),
  };
}
