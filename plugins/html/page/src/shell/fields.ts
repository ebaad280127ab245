/** The parts that details are made of. */

import { type Child, h, link } from "./dom";
import { type Label, counted, say } from "./labels";

const AT_ONCE = 100;

export function heading(title: string, ...below: Child[]): HTMLElement {
  return h("hgroup", {}, h("h2", {}, title), ...below.map((line) => line && h("p", {}, line)));
}

export function advice(label: Label): HTMLElement {
  return h("p", { className: "empty" }, say(label));
}

export function field(name: Child, ...value: Child[]): HTMLElement {
  return h("div", { className: "field" }, h("div", {}, name), h("div", {}, ...value));
}

/** Nothing, if there are no fields. */
export function group(title: string, fields: Child[]): Child {
  const shown = fields.filter(Boolean);
  return shown.length > 0 && h("details", { open: true }, h("summary", {}, title), ...shown);
}

/** Shows a long list in portions. */
export function portions<Entry>(
  entries: Entry[],
  show: (entry: Entry) => Child,
  from = 0,
): Child[] {
  const next = from + AT_ONCE;
  const shown = entries.slice(from, next).map(show);
  if (next >= entries.length) return shown;
  const more = link(`${say("more")} (${counted(entries.length - next)})`, () =>
    more.replaceWith(h("div", {}, ...portions(entries, show, next))),
  );
  return [...shown, more];
}
