/** Finds marks: by place, by text and by item. */

import type { Box, Mark, Matrix, Path, Point } from "./format";
import {
  IDENTITY,
  apply,
  compose,
  grown,
  invert,
  moved,
  overlap,
  textBox,
  trace,
  union,
} from "./geometry";
import type { Subject } from "./painter";

const REACH_PIXELS = 5;
const MAX_MATCHES = 10_000;
const probe = document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;

type Leaf = Mark<"stroke" | "fill" | "text">;
type Visit = (leaf: Leaf, matrix: Matrix, item?: number) => void;

export interface Match {
  text: string;
  box: Box;
  item?: number;
}

/** Visits what is shown in the order of painting or, with `near`, what is shown round that spot. */
function walk(
  { page, layers }: Subject,
  view: Matrix,
  visit: Visit,
  near?: { at: Point; reach: number },
): void {
  const window = near && grown([...near.at, ...near.at], near.reach);
  const descend = (marks: Mark[], matrix: Matrix, owner?: number) => {
    for (const mark of marks) {
      if (!layers.shows(mark) || (window && !overlap(moved(mark.bounds, matrix), window))) continue;
      const item = mark.item ?? owner;
      if (mark.is === "symbol")
        descend(page.symbols[mark.symbol], compose(matrix, mark.transform), item);
      else if (mark.is !== "group") visit(mark, matrix, item);
      else if (
        !near ||
        !mark.clip ||
        traced(mark.clip, matrix).isPointInPath(...near.at, "evenodd")
      ) {
        descend(mark.marks, matrix, item);
      }
    }
  };
  descend(page.marks, view);
}

function traced(path: Path, matrix: Matrix): CanvasRenderingContext2D {
  probe.beginPath();
  trace(path, matrix, probe);
  return probe;
}

/** The topmost line or text at a spot on the canvas, or else the topmost fill. */
export function itemAt(subject: Subject, view: Matrix, at: Point): number | undefined {
  let line: number | undefined, area: number | undefined;
  const visit: Visit = (leaf, matrix, item) => {
    if (leaf.is === "stroke") {
      probe.lineWidth = 2 * REACH_PIXELS;
      probe.lineCap = "round";
      if (traced(leaf.path, matrix).isPointInStroke(...at)) line = item;
    } else if (leaf.is === "fill") {
      if (traced(leaf.path, matrix).isPointInPath(...at, leaf.rule)) area = item;
    } else {
      const local = apply(invert(compose(matrix, leaf.transform)), at);
      if (overlap(textBox(leaf), [...local, ...local])) line = item;
    }
  };
  walk(subject, view, visit, { at, reach: REACH_PIXELS });
  return line ?? area;
}

/** The nearest corner or end within reach of a spot on the canvas, or else the spot itself. */
export function snapped(subject: Subject, view: Matrix, at: Point, reach: number): Point {
  let [best, least] = [at, reach];
  const offer = (...numbers: number[]) => {
    const [x, y] = numbers.slice(-2);
    const distance = Math.hypot(x - at[0], y - at[1]);
    if (distance < least) [best, least] = [[x, y], distance];
  };
  const pen = { moveTo: offer, lineTo: offer, bezierCurveTo: offer, closePath: () => {} };
  walk(subject, view, (leaf, matrix) => leaf.is !== "text" && trace(leaf.path, matrix, pen), {
    at,
    reach,
  });
  return best;
}

export function textsWith(subject: Subject, query: string): Match[] {
  const matches: Match[] = [];
  walk(subject, IDENTITY, (leaf, matrix, item) => {
    if (leaf.is !== "text" || matches.length >= MAX_MATCHES) return;
    const text = leaf.runs
      .map(({ content }) => content)
      .join("")
      .trim();
    if (text && text.toLowerCase().includes(query))
      matches.push({ text, box: moved(leaf.bounds, matrix), item });
  });
  return matches;
}

/** Round all that one item has on the page. It is inside out if there is nothing. */
export function boxOf(marks: Mark[], item: number): Box {
  const inViewports = marks.flatMap((mark) =>
    mark.is === "group" && mark.viewport ? mark.marks : [],
  );
  return union(
    [...marks, ...inViewports].filter((mark) => mark.item === item).map(({ bounds }) => bounds),
  );
}
