/** The canvas: panning and zooming, and when to paint. */

import { ARROWS, ZOOMS, h, oncePerFrame, spot } from "../shell/dom";
import { say } from "../shell/labels";
import type { Box, Matrix, Point } from "./format";
import { IDENTITY, compose, invert, sizeOf } from "./geometry";
import { Painter, type Subject } from "./painter";

/** A heavy page is painted anew once the view has been still for so many milliseconds. */
const REST = 90;
const SCALES = [1e-4, 1e10];

export class Viewport {
  readonly canvas = h("canvas", { tabIndex: 0, ariaLabel: say("picture") });
  /** From the page to the canvas, in CSS pixels. */
  view = IDENTITY;
  onDraw?: () => void;
  /** The last whole picture. It stands in, moved and scaled, while the next is being painted. */
  private finished?: { image: HTMLCanvasElement; view: Matrix };
  private spare = h("canvas");
  private job?: Generator<void>;
  private isHeavy = false;
  private timer = 0;
  private readonly nextFrame = oncePerFrame(() => this.frame());

  constructor(readonly subject: Subject) {
    this.listen();
    new ResizeObserver(() => this.repaint()).observe(this.canvas);
  }

  repaint(): void {
    clearTimeout(this.timer);
    this.job = this.paint();
    this.canvas.ariaBusy = "true";
    this.nextFrame();
  }

  /** `share` is how much of the canvas the box is to fill. */
  fit(box: Box, share = 0.94): void {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (!Number.isFinite(sizeOf(box))) return this.repaint();
    const fitting = share * Math.min(width / (box[2] - box[0]), height / (box[3] - box[1]));
    const scale = fitting > 0 && fitting < SCALES[1] ? fitting : this.view[0];
    this.view = [
      scale,
      0,
      0,
      scale,
      (width - scale * (box[0] + box[2])) / 2,
      (height - scale * (box[1] + box[3])) / 2,
    ];
    this.repaint();
  }

  /** Zooms about `from`, and moves that to `to`. */
  private move(from: Point, to: Point, zoom = 1): void {
    const k = Math.min(SCALES[1], Math.max(SCALES[0], zoom * this.view[0])) / this.view[0];
    this.view = compose([k, 0, 0, k, to[0] - k * from[0], to[1] - k * from[1]], this.view);
    if (!this.isHeavy) return this.repaint();
    this.job = undefined;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.repaint(), REST);
    this.nextFrame();
  }

  private *paint(): Generator<void> {
    const [image, ratio] = [this.spare, devicePixelRatio];
    const view = compose([ratio, 0, 0, ratio, 0, 0], this.view);
    const painter = new Painter(this.cleared(image), this.subject, ratio);
    let portions = 0;
    for (const work = painter.paint(this.subject.page.marks, view); !work.next().done; portions++) {
      this.isHeavy = true;
      yield;
    }
    painter.flush();
    this.isHeavy = portions > 0;
    this.spare = this.finished?.image ?? h("canvas");
    this.finished = { image, view };
    this.canvas.ariaBusy = "false";
  }

  private frame(): void {
    if (this.job?.next().done) this.job = undefined;
    if (this.job) this.nextFrame();
    const [context, ratio] = [this.cleared(this.canvas), devicePixelRatio];
    this.canvas.style.background = this.subject.paper.area("paper");
    if (this.finished) {
      context.scale(ratio, ratio);
      context.transform(...compose(this.view, invert(this.finished.view)));
    }
    context.drawImage(this.finished?.image ?? this.spare, 0, 0);
    this.onDraw?.();
  }

  private cleared(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
    canvas.width = Math.max(1, Math.round(this.canvas.clientWidth * devicePixelRatio));
    canvas.height = Math.max(1, Math.round(this.canvas.clientHeight * devicePixelRatio));
    return canvas.getContext("2d") as CanvasRenderingContext2D;
  }

  private listen(): void {
    const [{ canvas }, pointers] = [this, new Map<number, Point>()];
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, spot(event));
    };
    canvas.onpointerup = canvas.onpointercancel = ({ pointerId }) =>
      void pointers.delete(pointerId);
    canvas.onpointermove = (event) => {
      if (!pointers.has(event.pointerId)) return;
      const before = grip([...pointers.values()]);
      const after = grip([...pointers.set(event.pointerId, spot(event)).values()]);
      this.move(before.centre, after.centre, after.span / before.span);
    };
    canvas.onwheel = (event) => {
      event.preventDefault();
      // A touchpad's pinch comes as small steps with the control key.
      const rate = event.deltaMode > 0 ? 0.06 : event.ctrlKey ? 0.01 : 0.002;
      this.move(spot(event), spot(event), Math.exp(-rate * event.deltaY));
    };
    canvas.onkeydown = (event) => {
      const [arrow, zoom] = [ARROWS[event.key], ZOOMS[event.key]];
      if ((!arrow && !zoom) || event.ctrlKey || event.metaKey || event.altKey) return;
      const [[x, y], [right, down]] = [
        [canvas.clientWidth / 2, canvas.clientHeight / 2],
        arrow ?? [0, 0],
      ];
      event.preventDefault();
      this.move([x, y], [x - 60 * right, y - 60 * down], zoom);
    };
  }
}

/** Of one finger or two. */
function grip([a, b = a]: Point[]): { centre: Point; span: number } {
  return {
    centre: [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2],
    span: Math.hypot(a[0] - b[0], a[1] - b[1]) || 1,
  };
}
