/** Measures between two points, and draws that over the stage. */

import { fill, h, svg } from "./dom";
import { type Label, language, say } from "./labels";
import type { Shell } from "./shell";

/** How near to a corner a click must be to snap to it, in pixels. */
export const SNAP = 12;

export interface Measurable<Point> {
  /** Nothing, if the point is behind the eye. */
  onScreen(point: Point): [number, number] | undefined;
  /** Along each axis, in the unit. */
  difference(from: Point, to: Point): number[];
  unit(): string;
}

export class Ruler<Point> {
  active = false;
  private points: Point[] = [];
  private readonly lines = svg("svg", { class: "ruler" });
  private readonly reading = h("output", { className: "reading", hidden: true });

  constructor(
    shell: Shell,
    private readonly space: Measurable<Point>,
    idleHint: Label,
  ) {
    shell.stage.append(this.lines, this.reading);
    shell.hint.textContent = say(idleHint);
    shell.toggle("measure", "M", (on) => {
      this.active = on;
      shell.stage.classList.toggle("measuring", on);
      shell.hint.textContent = say(on ? "measureHint" : idleHint);
      this.clear();
    });
  }

  add(point: Point): void {
    this.points = this.points.length === 1 ? [...this.points, point] : [point];
    this.draw();
  }

  clear(): void {
    this.points = [];
    this.draw();
  }

  draw(): void {
    const spots = this.points.map((point) => this.space.onScreen(point)).filter((spot) => !!spot);
    const ends = spots.map(([cx, cy]) => svg("circle", { cx, cy, r: 4 }));
    fill(this.lines, [svg("polyline", { points: spots.join(" ") }), ...ends]);
    this.reading.hidden = spots.length < 2;
    if (spots.length < 2) return;
    const parts = this.space.difference(this.points[0], this.points[1]);
    const along = parts.map((part, axis) => `Δ${"xyz"[axis]} ${length(Math.abs(part))}`);
    const total = `${length(Math.hypot(...parts))} ${this.space.unit()}`;
    fill(this.reading, [h("b", {}, total), along.join("  ")]);
    this.reading.style.left = `${(spots[0][0] + spots[1][0]) / 2}px`;
    this.reading.style.top = `${(spots[0][1] + spots[1][1]) / 2}px`;
  }
}

export function length(value: number): string {
  return value.toLocaleString(language, { maximumFractionDigits: 3 });
}
