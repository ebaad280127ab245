/** Paints a page on a canvas, a portion at a time. */

import type { Blend, Box, Ink, Mark, Matrix, Page, Run } from "./format";
import { compose, moved, overlap, scaleOf, sizeOf, textBox, trace } from "./geometry";
import type { Layers } from "./layers";
import type { Paper } from "./paper";

/** About as many path steps as a canvas paints within a frame. */
const PORTION = 20_000;
const TEXT_COST = 12;
/** One vast path is slower to paint than several short ones. */
const STROKES_PER_PATH = 32;
/** Line weights do not grow with the zoom. */
const PIXELS_PER_MILLIMETRE = 3;
/** Browsers round the advances of small letters. So text is set at this size, and then scaled. */
const FONT_SIZE = 100;
const FONTS = 'Arial, "Malgun Gothic", "Apple SD Gothic Neo", sans-serif';
/** In pixels. Smaller text becomes a bar, and finer dashes a plain line. */
const LEGIBLE = 2.5;
const RULES = { underlined: 0.12, overlined: -0.85, struck: -0.3 } as Record<
  string,
  number | undefined
>;

export interface Subject {
  page: Page;
  layers: Layers;
  paper: Paper;
  selected?: number;
}

export class Painter {
  private cost = 0;
  private highlighting = false;
  /** Strokes that follow one another with one ink are painted together. */
  private pending?: { ink: Ink; scale: number; strokes: number };
  private font = "";
  private readonly window: Box;

  /** `ratio` is the canvas's pixels to each of CSS. */
  constructor(
    private readonly context: CanvasRenderingContext2D,
    private readonly subject: Subject,
    private readonly ratio: number,
  ) {
    const { width, height } = context.canvas;
    this.window = [-50, -50, width + 50, height + 50];
    context.fillStyle = subject.paper.area("paper");
    context.fillRect(0, 0, width, height);
    context.textRendering = "geometricPrecision";
  }

  *paint(marks: Mark[], matrix: Matrix): Generator<void> {
    for (const mark of marks) {
      if (!this.subject.layers.shows(mark)) continue;
      const box = moved(mark.bounds, matrix);
      if (!overlap(box, this.window)) continue;
      const isSelected = mark.item !== undefined && mark.item === this.subject.selected;
      if (isSelected) this.highlight(true);
      if (mark.is === "stroke") this.stroke(mark, matrix);
      else if (mark.is === "fill") this.fill(mark, matrix);
      else if (mark.is === "text") this.text(mark, compose(matrix, mark.transform));
      else if (mark.is === "group") yield* this.group(mark, matrix);
      else if (sizeOf(box) > 0.5 || sizeOf(box) === 0) {
        yield* this.paint(this.subject.page.symbols[mark.symbol], compose(matrix, mark.transform));
      }
      if (isSelected) this.highlight(false);
      if (this.cost > PORTION) {
        this.flush();
        this.cost = 0;
        yield;
      }
    }
  }

  flush(): void {
    if (!this.pending) return;
    const [{ context, ratio }, { ink, scale }] = [this, this.pending];
    const weight = Math.max(1, ink.width * PIXELS_PER_MILLIMETRE) * ratio;
    const width = ink.square ? Math.max(ratio, ink.width * scale) : weight;
    const dashes = ink.dashes.map((length) => length * scale);
    context.setLineDash(
      dashes.reduce((sum, length) => sum + length, 0) > LEGIBLE * ratio ? dashes : [],
    );
    context.lineWidth = width + (this.highlighting ? ratio : 0);
    context.lineCap = ink.square ? "butt" : "round";
    context.lineJoin = ink.square ? "miter" : "round";
    context.strokeStyle = this.lineColour(ink.colour);
    context.globalAlpha = ink.opacity;
    context.stroke();
    this.pending = undefined;
  }

  private highlight(on: boolean): void {
    this.flush();
    this.highlighting = on;
  }

  private lineColour(colour: string): string {
    return this.highlighting ? this.subject.paper.selection : this.subject.paper.line(colour);
  }

  private *group({ clip, marks }: Mark<"group">, matrix: Matrix): Generator<void> {
    if (!clip) return yield* this.paint(marks, matrix);
    this.flush();
    this.context.save();
    this.context.beginPath();
    trace(clip, matrix, this.context);
    this.context.clip("evenodd");
    yield* this.paint(marks, matrix);
    this.flush();
    this.context.restore();
    this.font = "";
  }

  private stroke(mark: Mark<"stroke">, matrix: Matrix): void {
    const [ink, scale] = [this.subject.page.inks[mark.ink], scaleOf(matrix)];
    if (
      this.pending?.ink !== ink ||
      this.pending.scale !== scale ||
      this.pending.strokes++ > STROKES_PER_PATH
    ) {
      this.flush();
      this.context.beginPath();
      this.pending = { ink, scale, strokes: 1 };
    }
    trace(mark.path, matrix, this.context);
    this.cost += mark.path[0].length + 1;
  }

  private fill({ path, rule, paint, opacity }: Mark<"fill">, matrix: Matrix): void {
    const [{ context }, { paper }] = [this, this.subject];
    this.flush();
    context.beginPath();
    trace(path, matrix, context);
    context.globalAlpha = opacity;
    if (this.highlighting && paint !== "paper") {
      [context.fillStyle, context.globalAlpha] = [paper.selection, 0.6];
    } else if (typeof paint === "string") {
      context.fillStyle = paper.area(paint);
    } else {
      context.setTransform(...compose(matrix, paint.transform));
      context.fillStyle = this.gradient(paint);
    }
    context.fill(rule);
    context.resetTransform();
    this.cost += path[0].length + 1;
  }

  private gradient({ radial, stops }: Blend): CanvasGradient {
    const { context } = this;
    const gradient = radial
      ? context.createRadialGradient(0, 0, 0, 0, 0, 1)
      : context.createLinearGradient(0, 0, 1, 0);
    for (const [offset, colour] of stops) {
      gradient.addColorStop(Math.min(1, Math.max(0, offset)), this.subject.paper.area(colour));
    }
    return gradient;
  }

  private text(mark: Mark<"text">, matrix: Matrix): void {
    const [{ context }, { runs, anchor, opacity }] = [this, mark];
    const [left, top, right] = textBox(mark);
    this.flush();
    this.cost += TEXT_COST;
    if (-top * scaleOf(matrix) < LEGIBLE) {
      context.setTransform(...matrix);
      context.globalAlpha = opacity * 0.35;
      context.fillStyle = this.lineColour(runs[0]?.colour ?? "paper");
      context.fillRect(left, 0.8 * top, right - left, -0.8 * top);
    } else {
      const widths = runs.map((run) => this.setFont(run).measureText(run.content).width);
      const scales = runs.map((run) => run.size / FONT_SIZE);
      let x = -anchor * widths.reduce((sum, width, at) => sum + width * scales[at], 0);
      context.globalAlpha = opacity;
      runs.forEach((run, at) => {
        context.setTransform(...compose(matrix, [scales[at], 0, 0, scales[at], x, 0]));
        this.run(run, widths[at]);
        x += widths[at] * scales[at];
      });
    }
    context.resetTransform();
  }

  private run(run: Run, width: number): void {
    this.context.fillStyle = this.lineColour(run.colour);
    this.setFont(run).fillText(run.content, 0, 0);
    for (const height of run.emphases.map((emphasis) => RULES[emphasis])) {
      if (height) this.context.fillRect(0, height * FONT_SIZE, width, 0.06 * FONT_SIZE);
    }
  }

  private setFont({ family, emphases, spacing }: Run): CanvasRenderingContext2D {
    const style = (["italic", "bold"] as const).filter((word) => emphases.includes(word)).join(" ");
    const font = `${style} ${FONT_SIZE}px ${family ? `"${CSS.escape(family)}", ` : ""}${FONTS}`;
    if (font + spacing !== this.font) {
      this.font = font + spacing;
      this.context.font = font;
      this.context.letterSpacing = `${spacing * FONT_SIZE}px`;
    }
    return this.context;
  }
}
