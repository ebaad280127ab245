/** The frame of every viewer: a toolbar, tabs, a stage, the details, and a line of status. */

import { type Child, fill, h } from "./dom";
import { type Finding, type Targets, findingsPanel } from "./findings";
import { type Icon, icon } from "./icons";
import { type Label, counted, language, say } from "./labels";
import { latestOnly, readJson } from "./payload";

interface Manifest {
  title: string;
  findings: Finding[];
}

export class Shell {
  readonly toolbar = h("div", { className: "tools", role: "toolbar" });
  readonly stage = h("main");
  readonly subtitle = h("span", { className: "muted" });
  readonly hint = h("span", { role: "status" });
  readonly figures = h("span");
  private readonly tabs = h("nav");
  private readonly side = h("div", { className: "side" });
  private readonly details = h("aside", { ariaLabel: say("details"), tabIndex: 0 });
  private readonly detailsTab = h("button", { className: "details-tab" }, say("details"));
  private readonly shortcuts = new Map<string, () => void>();

  readonly showDetails = latestOnly((children: Child[]) => {
    fill(this.details, children).scrollTop = 0;
  });

  constructor(private readonly manifest: Manifest) {
    document.title = manifest.title;
    const header = h("header", {}, h("h1", {}, manifest.title), this.subtitle, this.toolbar);
    const footer = h("footer", {}, this.hint, this.figures);
    document.body.append(header, this.tabs, this.side, this.stage, this.details, footer);
    this.tabs.append(this.detailsTab);
    this.detailsTab.onclick = () => this.raiseDetails();
    this.shortcut("Slash", () => this.side.querySelector("input")?.focus());
    addEventListener("keydown", (event) => this.press(event));
  }

  /** The first tab starts open. */
  tab(label: Label, content: Child[], count = 0): void {
    const panel = h("section", { className: "panel", ariaLabel: say(label) }, ...content);
    const button = h("button", {}, say(label), count > 0 && h("small", {}, counted(count)));
    const open = () => {
      for (const tab of this.tabs.children) tab.ariaCurrent = `${tab === button}`;
      document.body.classList.remove("details-raised");
      this.side.replaceChildren(panel);
    };
    button.onclick = open;
    this.detailsTab.before(button);
    if (!this.side.firstChild) open();
  }

  findingsTab(targets: Targets): void {
    const { findings } = this.manifest;
    this.tab("findings", [findingsPanel(findings, targets)], findings.length);
  }

  tool(name: Label & Icon, key: string, act: () => void): HTMLButtonElement {
    const label = say(name);
    const properties = { title: `${label} (${key})`, ariaLabel: label, ariaKeyShortcuts: key };
    const button = h("button", { ...properties, onclick: act }, icon(name), h("span", {}, label));
    this.toolbar.append(button);
    this.shortcut(`Key${key}`, () => button.click());
    return button;
  }

  /** A tool that stays on. */
  toggle(name: Label & Icon, key: string, turn: (on: boolean) => void): HTMLButtonElement {
    const button = this.tool(name, key, () => {
      button.ariaPressed = `${button.ariaPressed !== "true"}`;
      turn(button.ariaPressed === "true");
    });
    button.ariaPressed = "false";
    return button;
  }

  /** By the key's place, so that it also works while Hangul is being typed. */
  shortcut(code: string, act: () => void): void {
    this.shortcuts.set(code, act);
  }

  /** On a phone, the details share their place with the tabs. */
  raiseDetails(): void {
    document.body.classList.add("details-raised");
  }

  notice(label: Label): void {
    this.stage.append(h("p", { className: "notice" }, say(label)));
  }

  private press(event: KeyboardEvent): void {
    const isTyping = (event.target as Element).matches("input[type=search], select");
    const act = this.shortcuts.get(event.code);
    if (!act || isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    act();
  }
}

export async function start(viewer: (shell: Shell) => Promise<void>): Promise<void> {
  document.documentElement.lang = language;
  document.body.ariaBusy = "true";
  try {
    await viewer(new Shell(await readJson("manifest")));
  } catch (error) {
    document.body.append(
      h("p", { className: "notice", role: "alert" }, say("broken"), ` (${error})`),
    );
    throw error;
  } finally {
    document.body.ariaBusy = "false";
  }
}
