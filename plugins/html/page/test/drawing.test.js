import assert from "node:assert/strict";
import { test } from "node:test";
import {
  HOSTILE,
  clickAt,
  convert,
  example,
  field,
  file,
  heading,
  picture,
  row,
  tool,
  visit,
} from "./harness.js";

const plan = convert(example("drawing-to-step/plan.dxf"));

/** A door of 300 by 400 mm, which fills the view, and a text inside it. */
const DOOR = `0 SECTION, 2 HEADER, 9 $INSUNITS, 70 4, 0 ENDSEC,
  0 SECTION, 2 BLOCKS, 0 BLOCK, 2 door, 0 LINE, 10 0, 20 0, 11 300, 21 400, 0 ENDBLK, 0 ENDSEC,
  0 SECTION, 2 ENTITIES, 0 INSERT, 8 doors, 2 door, 66 1, 10 0, 20 0,
  0 ATTRIB, 2 FIRE, 1 EI60, 10 200, 20 50, 40 10, 0 SEQEND,
  0 TEXT, 8 notes, 1 ${HOSTILE}, 10 10, 20 350, 40 5, 0 ENDSEC, 0 EOF`;
const door = convert(
  file(
    "door.dxf",
    DOOR.split(/,\s+/)
      .map((group) => `${group.replace(" ", "\n")}\n`)
      .join(""),
  ),
);

test("turning a layer off changes the picture, and turning it on brings it back", () =>
  visit(door, async (page) => {
    const before = await picture(page);
    await row(page, "doors").click();
    assert((await picture(page)) !== before);
    await page.keyboard.press("Space");
    assert((await picture(page)) === before);
  }));

test("the keys, the paper and the sheet each change the picture", () =>
  visit(plan, async (page) => {
    const pictures = new Set([await picture(page)]);
    for (const key of ["+", "ArrowLeft", "d"]) {
      await page.locator("canvas").press(key);
      pictures.add(await picture(page));
    }
    await page.getByRole("combobox").selectOption({ index: 1 });
    pictures.add(await picture(page));
    assert.equal(pictures.size, 5);
  }));

test("a click selects a whole block, and shows its attributes", () =>
  visit(door, async (page) => {
    await clickAt(page, 0.5, 0.5);
    await heading(page, "door");
    assert.equal(await field(page, "FIRE").innerText(), "EI60");
  }));

test("a distance snaps to the ends of a line", () =>
  visit(door, async (page) => {
    const { width, height } = await page.locator("canvas").boundingBox();
    const reach = (0.46 * 0.75 * height) / width;
    await tool(page, "Measure").click();
    await clickAt(page, 0.5 - reach, 0.96);
    await clickAt(page, 0.5 + reach, 0.04);
    assert.equal(await page.locator(".reading").innerText(), "500 mm\nΔx 300  Δy 400");
  }));

test("search finds a text, and markup in it stays text", () =>
  visit(door, async (page) => {
    await tool(page, "Text").click();
    await page.getByRole("searchbox").fill("ONERROR");
    await page.locator(".row:only-child").click();
    await heading(page, HOSTILE);
    assert.equal(await page.locator("img").count(), 0);
  }));
