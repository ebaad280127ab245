/** What the conversion lost or warned of. */

import { type Child, h, link, muted } from "./dom";
import { counted, say } from "./labels";

export interface Finding {
  kind: "note" | "warning" | "dropped" | "approximated";
  subject: string;
  text: string;
  count: number;
  sites: { line: number | null; targets: number[] }[];
}

/** The viewer's side of the links. */
export interface Targets {
  name(target: number): string;
  show(target: number): void;
}

/** The further links of a finding are folded away. */
const OPEN_LINKS = 3;

export function findingsPanel(findings: Finding[], targets: Targets): HTMLElement {
  const entry = ({ kind, subject, text, count, sites }: Finding) =>
    h(
      "article",
      {},
      h("span", { className: `badge ${kind}` }, say(kind)),
      h("b", {}, subject),
      count > 1 && muted(` × ${counted(count)}`),
      h("p", {}, text),
      h("div", { className: "sites" }, ...places(sites, targets)),
    );
  const none = findings.length === 0 && h("p", { className: "empty" }, say("noFindings"));
  return h("div", { className: "findings" }, none, ...findings.map(entry));
}

function places(sites: Finding["sites"], targets: Targets): Child[] {
  const lines = (some: Finding["sites"]) => {
    const numbers = some.flatMap(({ line }) => line ?? []);
    return numbers.length > 0 && muted(`${say("line")} ${numbers.join(", ")}`);
  };
  const linkTo = (target: number) => link(targets.name(target), () => targets.show(target));
  const linked = sites
    .filter((site) => site.targets.length > 0)
    .map((site) => h("p", {}, ...[...new Set(site.targets)].map(linkTo), lines([site])));
  const further = linked.splice(OPEN_LINKS);
  return [
    ...linked,
    further.length > 0 && h("details", {}, h("summary", {}, say("more")), ...further),
    lines(sites.filter((site) => site.targets.length === 0)),
  ];
}
