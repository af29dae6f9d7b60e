/** What a visitor does with the built page, at a phone's size. Screenshots go to generated/screens/. */

import { readFileSync } from "node:fs";
import type { Page } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";
import { launch, serve } from "./chromium.ts";
import { vectorPath } from "./vectors.ts";

const PHONE = { viewport: { width: 390, height: 760 }, deviceScaleFactor: 2, isMobile: true };
export const site = await serve();
afterAll(site.close);

/** Each test also fails on an uncaught error, or a request that leaves the page's folder. */
export async function open({
  video = "",
  allowed = true,
  address = site.address,
} = {}): Promise<Page> {
  const browser = await launch(video && vectorPath(video));
  const camera = video && allowed ? ["camera"] : [];
  const permissions = [...camera, "clipboard-read", "clipboard-write"];
  const context = await browser.newContext({ ...PHONE, permissions, reducedMotion: "reduce" });
  context.setDefaultTimeout(60_000);
  const faults: string[] = [];
  context.on("weberror", (each) => faults.push(each.error().message));
  context.on(
    "console",
    (each) => /Content Security Policy/.test(each.text()) && faults.push(each.text()),
  );
  context.on("request", (request) => {
    const url = request.url();
    if (!url.startsWith(address) && !url.startsWith("blob:")) faults.push(`a request to ${url}`);
  });
  onTestFinished(async () => {
    await browser.close();
    expect(faults).toEqual([]);
  });
  const page = await context.newPage();
  await page.goto(address);
  return page;
}

export const button = (page: Page, name: string | RegExp) => page.getByRole("button", { name });
export const sees = (page: Page, words: string | RegExp) => page.getByText(words).first().waitFor();
export const screenshot = (page: Page, name: string) =>
  page.screenshot({ path: vectorPath(`../screens/${name}.png`) });

export async function choose(page: Page, name: string, file: Parameters<Page["setInputFiles"]>[1]) {
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    button(page, name).click(),
  ]);
  await chooser.setFiles(file);
}

export async function saved(page: Page) {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    button(page, /^Save/).click(),
  ]);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}
