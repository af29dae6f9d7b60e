/** Uses the built page as a person would. */

import { join } from "node:path";
import sharp from "sharp";
import { expect, test } from "vitest";
import { decode } from "hiq-web";
import { allowZoom, INSECURE_HOST, serve } from "./chromium.ts";
import { fakePhone } from "./fake_phone.ts";
import * as given from "./vectors.ts";
import { CHECKPOINTS, vectorPath } from "./vectors.ts";
import { button, choose, open, saved, screenshot, sees, site } from "./visitor.ts";

const { burst, parts, bareFinders, markup, link, script } = given.vectors("page") as {
  burst: { frames: string[]; payload: string };
  bareFinders: string;
  parts: { pictures: string[]; payload: string };
} & Record<"markup" | "link" | "script", { text: string; picture: string }>;

test("the camera scans a burst that no single frame can give", async () => {
  const classifiers = await given.defaultClassifiers();
  for (const frame of burst.frames) {
    const result = await decode(await given.openPicture(vectorPath(frame)), classifiers);
    expect(result).toMatchObject({ codes: [], failure: { stage: "blocks" } });
  }
  const page = await open({ video: "burst.y4m" });
  await sees(page, "Binary data");
  await screenshot(page, "binary");
  const { name, bytes } = await saved(page);
  expect([name, bytes.toString("hex")]).toEqual(["code.bin", burst.payload]);
  const live = (video: HTMLVideoElement) => (video.srcObject as MediaStream).active;
  expect(await page.locator("video").evaluate(live)).toBe(false);

  await button(page, "Scan again").click();
  await sees(page, "Binary data");
});

test("an unfinished code is outlined, with its blocks and a hint", async () => {
  const page = await open({ video: "stuck.y4m" });
  await sees(page, "12 of 18 blocks");
  await sees(page, "It may be damaged");
  await screenshot(page, "scanning");
  expect(await page.locator("#meter .read").count()).toBe(12);
  // The video is 720 by 960, and the code lies in its middle.
  // Each frame replaces the outline, so it is found and measured in one step.
  const [picture, outline] = await page.evaluate(() =>
    ["video", "#outlines polygon"].map((each) => {
      const box = document.querySelector(each)?.getBoundingClientRect();
      return box ? [box.x + box.width / 2, box.y + box.height / 2] : [];
    }),
  );
  expect(outline).toHaveLength(2);
  expect(given.largest(given.deviations(outline, picture))).toBeLessThan(12);

  await page.setViewportSize({ width: 760, height: 390 });
  await screenshot(page, "scanning-sideways");
  await choose(page, "Choose a photo", vectorPath(link.picture));
  await sees(page, link.text);
  await screenshot(page, "result-sideways");
});

test("the camera joins parts, and names those that are missing", async () => {
  const waiting = await open({ video: "one_part.y4m" });
  await sees(waiting, "Show the next part");
  await sees(waiting, "parts 2, 3 are missing");
  await screenshot(waiting, "next-part");
  const page = await open({ video: "parts.y4m" });
  await sees(page, "Binary data");
  expect((await saved(page)).bytes.toString("hex")).toBe(parts.payload);
});

test("photos of parts join, chosen together or in turn", async () => {
  const [page, [first, second, third]] = [await open(), parts.pictures.map(vectorPath)];
  await choose(page, "Choose a photo", [third, first]);
  await sees(page, "part 2 is missing");
  await screenshot(page, "missing-part");
  await choose(page, "Choose a photo", second);
  await sees(page, "Binary data");
  expect((await saved(page)).bytes.toString("hex")).toBe(parts.payload);
});

test("a dense symbol's meter counts in percent", async () => {
  const page = await open({ video: "dense.y4m" });
  await sees(page, /^\d+%$/);
  await screenshot(page, "scanning-dense");
  expect(await page.locator("#meter i").count()).toBe(20);
});

test("blur that lasts asks to move back", async () => {
  const page = await open({ video: "near.y4m" });
  await sees(page, "Move back until it is sharp");
  expect(await page.getByRole("slider").or(page.getByRole("combobox")).count()).toBe(0);
});

test("a phone starts zoomed in, and more zoom reads a small code", async () => {
  const page = await open();
  const asked = await fakePhone(page, vectorPath(link.picture));
  await button(page, "Start camera").click();
  await sees(page, "2.0×");
  await button(page, "Light").click();
  await expect.poll(asked).toEqual({ lens: "main", width: 1920, zoom: 2, torch: true });
  await sees(page, "Move back, and zoom in");
  await screenshot(page, "zoom");
  await page.setViewportSize({ width: 1280, height: 800 });
  await screenshot(page, "zoom-desktop");
  await page.getByRole("slider", { name: "Zoom" }).fill("7");
  await sees(page, link.text);
  expect(await asked()).toEqual({ lens: "main", width: 1920, zoom: 7, torch: true });
});

test("a lens that tells its nearest focus gets a zoom and a hint to match", async () => {
  const page = await open();
  const asked = await fakePhone(page, vectorPath(link.picture), { min: 0.19 });
  await button(page, "Start camera").click();
  await sees(page, "Move to 19 cm, and zoom in");
  await screenshot(page, "nearest-focus");
  expect(await asked()).toEqual({ lens: "main", width: 1920, zoom: 2.4 });
});

test("a lens without zoom is asked for more pixels, and stays chosen", async () => {
  const page = await open();
  const asked = await fakePhone(page, vectorPath(link.picture));
  await button(page, "Start camera").click();
  await page.getByRole("combobox", { name: "Lens" }).selectOption("Back Macro Camera");
  await sees(page, link.text);
  expect(await asked()).toEqual({ lens: "macro", width: 3840 });
  await button(page, "Scan again").click();
  await sees(page, link.text);
});

test("Chromium's own fake camera takes the slider's zoom", async () => {
  const page = await open({ video: "stuck.y4m", allowed: false });
  await allowZoom(page);
  await button(page, "Start camera").click();
  await page.getByRole("slider", { name: "Zoom" }).fill("3");
  const zoom = (video: HTMLVideoElement) =>
    (video.srcObject as MediaStream).getVideoTracks()[0].getSettings().zoom;
  await expect.poll(() => page.locator("video").evaluate(zoom), { timeout: 30_000 }).toBe(3);
});

test("a payload is text, never markup, and no link opens by itself", async () => {
  const page = await open();
  await screenshot(page, "start");
  await choose(page, "Choose a photo", vectorPath(markup.picture));
  expect(await page.locator("#results pre").textContent()).toBe(markup.text);
  expect(await page.locator("#results :is(img, b)").count()).toBe(0);
  await button(page, "Copy").click();
  await sees(page, "Copied");
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(markup.text);
  expect(await saved(page)).toEqual({ name: "code.txt", bytes: Buffer.from(markup.text) });

  await choose(page, "Choose a photo", vectorPath(script.picture));
  await sees(page, script.text);
  expect(await page.locator("a[href]").count()).toBe(0);

  await choose(page, "Choose a photo", vectorPath(link.picture));
  await sees(page, link.text);
  await screenshot(page, "link");
  expect(await page.getByRole("link").textContent()).toBe("Open other.example");
  expect(
    page
      .context()
      .pages()
      .map((each) => each.url()),
  ).toEqual([site.address]);
});

test("photos may be dropped, transparent or large, and bad ones get a plain message", async () => {
  const page = await open();
  const transparent = await sharp(vectorPath(link.picture)).unflatten().png().toBuffer();
  const dataTransfer = await page.evaluateHandle((bytes) => {
    const data = new DataTransfer();
    data.items.add(new File([Uint8Array.from(bytes)], "code.png"));
    return data;
  }, Array.from(transparent));
  await page.dispatchEvent("body", "drop", { dataTransfer });
  await sees(page, link.text);

  const photo = (buffer: Buffer) =>
    choose(page, "Choose a photo", { name: "a.jpg", mimeType: "image/jpeg", buffer });
  const desk = sharp({ create: { width: 5600, height: 4200, channels: 3, background: "#c8b8a0" } });
  const codes = [markup, script].map(({ picture }, i) => {
    return { input: vectorPath(picture), left: 2000 + 500 * i, top: 3000 };
  });
  await photo(await desk.composite(codes).jpeg().toBuffer());
  await sees(page, script.text);
  expect(await page.locator("#results pre").allTextContents()).toEqual([markup.text, script.text]);
  await screenshot(page, "two-codes");

  await choose(page, "Choose a photo", vectorPath(burst.frames[1]));
  await sees(page, "This code did not read");
  await screenshot(page, "unread");
  await choose(page, "Choose a photo", vectorPath(bareFinders));
  await sees(page, "The search stopped at its limit");
  await photo(Buffer.from("not a picture"));
  await sees(page, "cannot open that file as a picture");
});

test("users can load their own model, and a wrong one changes nothing", async () => {
  const page = await open();
  await button(page, /model/i).click();
  await choose(page, "Load a model", vectorPath("faulty.onnx"));
  await sees(page, "Using faulty.onnx for 3-layer codes");
  await choose(page, "Load a model", vectorPath("foreign.onnx"));
  await sees(page, "foreign.onnx was not loaded. The model is not a HiQ classifier");
  await screenshot(page, "wrong-model");
  await button(page, "Close").click();
  await choose(page, "Choose a photo", vectorPath(burst.frames[0]));
  await sees(page, "The model does not give one number for each layer");

  await button(page, "Your model").click();
  await choose(page, "Load a model", join(CHECKPOINTS, "qda.onnx"));
  await sees(page, "Using qda.onnx");
  await button(page, "Close").click();
  await choose(page, "Choose a photo", vectorPath(link.picture));
  await sees(page, link.text);
  await button(page, "Your model").click();
  await button(page, "Use built-in").click();
  await sees(page, "Using the built-in models");
});

test("a refused camera gets a plain message", async () => {
  const page = await open({ video: "stuck.y4m", allowed: false });
  await button(page, "Start camera").click();
  await sees(page, "The camera was refused");
  await screenshot(page, "refused");
});

test("without HTTPS the page says so, and photos still read", async () => {
  const page = await open({ address: site.address.replace("127.0.0.1", INSECURE_HOST) });
  await sees(page, "served over HTTPS");
  await button(page, "Start camera").click();
  await sees(page, "served over HTTPS");
  await button(page, "Read the sample code").click();
  await sees(page, "read on this device");
});

test("the page works offline after the first load", async () => {
  const own = await serve();
  const page = await open({ address: own.address });
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  await own.close();
  const session = await page.context().newCDPSession(page);
  await session.send("Network.clearBrowserCache");
  await page.goto(`${own.address}index.html?from=bookmark`);
  await button(page, "Read the sample code").click();
  await sees(page, "read on this device");
});
