// Converts files with the program that STEPFLOW names, and opens the pages in headless Chromium.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { env } from "node:process";
import { after } from "node:test";
import { URL, fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export const HOSTILE = "</script><img src=x onerror=alert(1)>";

const FLAGS = ["--enable-unsafe-swiftshader", "--use-angle=swiftshader", "--disable-quic"];
const folder = mkdtempSync(join(tmpdir(), "stepflow-page-"));
const onPath = env.PATH.split(delimiter).map((each) => join(each, "chromium"));
const executablePath = env.CHROMIUM ?? onPath.find(existsSync);
assert(env.STEPFLOW, "set STEPFLOW to the program");
assert(executablePath, "install chromium, or set CHROMIUM to it");

const browser = await chromium.launch({ executablePath, args: FLAGS });
let conversions = 0;
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

export function example(path) {
  return fileURLToPath(new URL(`../../../../examples/${path}`, import.meta.url));
}

export function file(name, contents) {
  writeFileSync(join(folder, name), contents);
  return join(folder, name);
}

/** Gives the address of the page. */
export function convert(input, ...options) {
  const output = join(folder, `page-${conversions++}.html`);
  execFileSync(env.STEPFLOW, ["convert", "--quiet", input, output, ...options]);
  return pathToFileURL(output).href;
}

/** Fails if the page logs an error, opens a dialog or makes a request. `prepare` runs in it first. */
export async function visit(address, use, { prepare, ...options } = {}) {
  const page = await browser.newPage({
    viewport: { width: 1100, height: 560 },
    locale: "en",
    ...options,
  });
  const faults = [];
  page.setDefaultTimeout(20_000);
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(dialog.message()));
  page.on("request", (request) => request.url() !== address && faults.push(request.url()));
  try {
    if (prepare) await page.addInitScript(prepare);
    await page.goto(address);
    await page.locator("body[aria-busy=false]").waitFor();
    await use(page);
  } finally {
    await page.close();
    assert.deepEqual(faults, []);
  }
}

/** What the stage shows, once it has come to rest. */
export async function picture(page) {
  await page.locator("canvas:not([aria-busy=true])").waitFor();
  await page.evaluate(
    "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))",
  );
  const { x, y, width, height } = await page.locator("canvas").boundingBox();
  // Without the rim, where the ring of the keyboard's focus lies.
  const clip = { x: x + 4, y: y + 4, width: width - 8, height: height - 8 };
  return (await page.screenshot({ clip })).toString("base64");
}

/** At a share of the canvas's width and height. */
export async function clickAt(page, across, down) {
  await picture(page);
  const { x, y, width, height } = await page.locator("canvas").boundingBox();
  await page.mouse.click(x + across * width, y + down * height);
}

export function row(page, text) {
  return page.getByRole("treeitem").filter({ hasText: text }).first();
}

export function field(page, name) {
  return page
    .locator(
      `aside .field:has(> :first-child:text-is("${name}"), > :first-child > :text-is("${name}")) > :last-child`,
    )
    .first();
}

export function tool(page, name) {
  return page.getByRole("button", { name, exact: true });
}

export function heading(page, text) {
  return page.locator("h2").filter({ hasText: text }).waitFor();
}
