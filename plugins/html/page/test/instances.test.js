import assert from "node:assert/strict";
import { test } from "node:test";
import { HOSTILE, convert, field, file, heading, row, tool, visit } from "./harness.js";

const schema = file(
  "register.exp",
  `SCHEMA register;
  ENTITY facility; name : STRING; END_ENTITY;
  ENTITY repair; subject : facility; cost : REAL; END_ENTITY;
END_SCHEMA;`,
);
const repairs = Array.from({ length: 9000 }, (_, at) => `#${at + 10}=REPAIR(#1,${at}.5);`);
const register = file(
  "register.stp",
  `ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1');
  FILE_NAME('','',(''),(''),'','',''); FILE_SCHEMA(('REGISTER')); ENDSEC;
  DATA; #1=FACILITY('${HOSTILE}'); ${repairs.join("\n")} ENDSEC; END-ISO-10303-21;`,
);
const named = convert(register, "--schema", schema);

test("references and referrers are links, and Back leads back", () =>
  visit(named, async (page) => {
    assert.equal(await row(page.locator(".side"), "repair").locator(".note").innerText(), "9,000");
    await row(page, "#12 repair").click();
    assert.equal(await field(page, "cost").innerText(), "2.5");
    await tool(page, "#1 facility").click();
    assert.equal(await field(page, "name").innerText(), HOSTILE);
    assert.equal(await page.locator("img").count(), 0);
    await tool(page, "#15 repair").click();
    await heading(page, "#15 repair");
    await page.goBack();
    await heading(page, "#1 facility");
  }));

test("search reaches the last instance, by value and by number", () =>
  visit(named, async (page) => {
    for (const [query, found] of [
      ["8999.5", "#9009 repair"],
      ["#77", "#77 repair"],
    ]) {
      await page.locator("main input").fill(query);
      await page.locator("main .row:only-child").filter({ hasText: found }).waitFor();
    }
  }));

test("without the schema, attributes have numbers", () =>
  visit(convert(register), async (page) => {
    await page.getByText("The schema was not loaded").waitFor();
    await row(page, "#12 REPAIR").click();
    assert.equal(await field(page, "2").innerText(), "2.5");
  }));
