import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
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

const schema = ["--schema", example("port/ifc4x3_port.exp")];
const quay = convert(example("port/quay.ifc"), ...schema);
const altered = (change) =>
  convert(file("altered.ifc", change(readFileSync(example("port/quay.ifc"), "utf8"))), ...schema);

async function choose(page, name) {
  await page.getByRole("searchbox").fill(name);
  await page.locator(".row:first-child:not(:has(.opener))").filter({ hasText: name }).click();
  await heading(page, name);
}

test("a click on a caisson shows its vendor's attributes, and its row in the tree", () =>
  visit(quay, async (page) => {
    await clickAt(page, 0.47, 0.43);
    await heading(page, "케이슨 2");
    assert.equal(await field(page, "Front").innerText(), "SLIT");
    assert.equal(await field(page, "TowingDraught").innerText(), "8.4 m");
    await page.getByRole("treeitem", { selected: true, name: "케이슨 2" }).waitFor();
  }));

test("search finds an element by its GlobalId, and by a value", () =>
  visit(quay, async (page) => {
    for (const [query, name] of [
      ["2PC3UVv1zKcgIyHvRYgUpo", "케이슨 3"],
      ["slit c-1", "케이슨 1"],
    ]) {
      await page.getByRole("searchbox").fill(query);
      await page.locator(".row:only-child").filter({ hasText: name }).waitFor();
    }
  }));

test("hiding, isolating and cutting each change the picture, and can be undone", () =>
  visit(quay, async (page) => {
    await choose(page, "케이슨 2");
    const pictures = [await picture(page)];
    for (const [name, undo] of [
      ["Hide", "Show all"],
      ["Isolate", "Show all"],
      ["Section", "Section"],
    ]) {
      await tool(page, name).click();
      const changed = await picture(page);
      assert(!pictures.includes(changed), name);
      pictures.push(changed);
      await tool(page, undo).click();
      assert((await picture(page)) === pictures[0], undo);
    }
  }));

test("the legend counts the elements of each type, and of each value", () =>
  visit(quay, async (page) => {
    await tool(page, "Colour by type").click();
    assert.equal(
      await row(page.locator(".legend"), "IfcCaisson").locator(".note").innerText(),
      "3",
    );
    await choose(page, "케이슨 2");
    await field(page, "TowingDraught").getByRole("button").click();
    assert.equal(await row(page.locator(".legend"), "8.4").locator(".note").innerText(), "2");
  }));

test("two clicks on the cap, seen from above, measure the distance between them", () =>
  visit(quay, async (page) => {
    await choose(page, "상치 콘크리트");
    await tool(page, "Plan").click();
    await tool(page, "Measure").click();
    await clickAt(page, 0.3, 0.52);
    await clickAt(page, 0.7, 0.52);
    const reading = await page.locator(".reading").innerText();
    assert.match(reading, /^([\d.]+) m\nΔx \1 {2}Δy 0 {2}Δz 0$/);
    // The cap is 60 m long, and the view a tenth wider.
    assert(Math.abs(parseFloat(reading) - 0.4 * 66) < 0.2, reading);
  }));

test("a frame takes no more draw calls than there are batches", () => {
  const prepare = `window.calls = 0;
    const count = (holder, name) => {
      const draw = holder[name];
      holder[name] = function (...values) { calls++; return draw.apply(this, values); };
    };
    for (const name of ["drawArrays", "drawElements"]) count(WebGL2RenderingContext.prototype, name);
    const gl = document.createElement("canvas").getContext("webgl2");
    count(Object.getPrototypeOf(gl.getExtension("WEBGL_multi_draw")), "multiDrawElementsWEBGL");`;
  return visit(
    quay,
    async (page) => {
      await picture(page);
      await page.evaluate("calls = 0");
      await page.locator("canvas").press("ArrowLeft");
      await picture(page);
      const calls = await page.evaluate("calls");
      assert(calls >= 2 && calls <= 4, `${calls} calls`);
    },
    { prepare },
  );
});

test("a loss leads to its element", () => {
  const space = "#9000=IFCSPACE('0123456789012345678901',$,'Store',$,$,#121,#77,$,$,$,$);";
  return visit(
    altered((text) => text.replace("#122=", `${space}\n#122=`)),
    async (page) => {
      await page.getByRole("button", { name: "Findings" }).click();
      await page.locator(".findings").getByRole("button", { name: "Store" }).click();
      await heading(page, "Store");
    },
  );
});

test("markup in a name stays text", () =>
  visit(
    altered((text) => text.replace(/(#110=IFCCAISSON\('[^']*',\$,')[^']*/, `$1${HOSTILE}`)),
    async (page) => {
      await choose(page, HOSTILE);
      assert.equal(await page.locator("img").count(), 0);
    },
  ));

test("without WebGL, the keyboard still leads through the tree to the properties", () =>
  visit(
    quay,
    async (page) => {
      await page.getByText("has no WebGL").waitFor();
      await page.keyboard.press("/");
      await page.keyboard.type("C-3");
      await page.locator(".row:only-child").waitFor();
      await page.keyboard.press("ArrowDown");
      await page.keyboard.press("ArrowDown");
      assert.equal(await field(page, "TowingDraught").innerText(), "8.6 m");
    },
    { prepare: "HTMLCanvasElement.prototype.getContext = () => null" },
  ));

test("on a Korean phone, all fits the screen and a tap raises the details", () =>
  visit(
    quay,
    async (page) => {
      await tool(page, "거리 측정").waitFor();
      assert.equal(
        await page.evaluate("document.querySelector('.tools').scrollWidth <= innerWidth"),
        true,
      );
      await picture(page);
      const { width, height } = await page.locator("canvas").boundingBox();
      await page.locator("canvas").tap({ position: { x: 0.47 * width, y: 0.43 * height } });
      await heading(page, "케이슨 2");
    },
    { locale: "ko-KR", viewport: { width: 360, height: 700 }, isMobile: true, hasTouch: true },
  ));
