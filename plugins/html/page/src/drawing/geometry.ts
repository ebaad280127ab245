import type { Box, Mark, Matrix, Page, Path, Point } from "./format";

export const IDENTITY: Matrix = [1, 0, 0, 1, 0, 0];
const NOWHERE: Box = [Infinity, Infinity, -Infinity, -Infinity];

export function apply([a, b, c, d, e, f]: Matrix, [x, y]: Point): Point {
  return [a * x + c * y + e, b * x + d * y + f];
}

/** First `inner`, then `outer`. */
export function compose(outer: Matrix, inner: Matrix): Matrix {
  const [a, b, c, d] = outer;
  const [p, q, r, s, x, y] = inner;
  return [a * p + c * q, b * p + d * q, a * r + c * s, b * r + d * s, ...apply(outer, [x, y])];
}

export function invert([a, b, c, d, x, y]: Matrix): Matrix {
  const k = 1 / (a * d - b * c);
  return [k * d, -k * b, -k * c, k * a, k * (c * y - d * x), k * (b * x - a * y)];
}

export function scaleOf([a, b, c, d]: Matrix): number {
  return Math.sqrt(Math.abs(a * d - b * c));
}

export function moved(box: Box, m: Matrix): Box {
  const [x, y] = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
  const across = Math.abs(m[0] * (box[2] - x)) + Math.abs(m[2] * (box[3] - y));
  const down = Math.abs(m[1] * (box[2] - x)) + Math.abs(m[3] * (box[3] - y));
  const centre = apply(m, [x, y]);
  return box[0] > box[2]
    ? box
    : [centre[0] - across, centre[1] - down, centre[0] + across, centre[1] + down];
}

export function grown([left, top, right, bottom]: Box, by: number): Box {
  return [left - by, top - by, right + by, bottom + by];
}

export function overlap(a: Box, b: Box): boolean {
  return a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];
}

export function contains(outer: Box, inner: Box): boolean {
  return inner.every((side, at) => (at < 2 ? outer[at] <= side : side <= outer[at]));
}

export function sizeOf(box: Box): number {
  return Math.max(box[2] - box[0], box[3] - box[1]);
}

export function union(boxes: Box[]): Box {
  const { min, max } = Math;
  return boxes.reduce(
    (a, b) => [min(a[0], b[0]), min(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3])],
    NOWHERE,
  );
}

/** All the boxes, but for a few that lie so far away that the rest would be a speck. */
export function bulk(boxes: Box[]): Box {
  const strays = Math.floor(boxes.length / 50);
  const side = (at: number) =>
    Float64Array.from(boxes, (box) => box[at])
      .sort()
      .at(at < 2 ? strays : -1 - strays) ?? 0;
  const core: Box = [side(0), side(1), side(2), side(3)];
  const near = grown(core, 2 * sizeOf(core));
  const [all, most] = [union(boxes), union(boxes.filter((box) => overlap(box, near)))];
  return sizeOf(all) > 10 * sizeOf(most) && sizeOf(most) > 0 ? most : all;
}

export type Pen = Pick<CanvasPath, "moveTo" | "lineTo" | "bezierCurveTo" | "closePath">;

/** The points are transformed here, since a canvas has too few digits for a deep zoom. */
export function trace([verbs, start, offsets]: Path, matrix: Matrix, pen: Pen): void {
  const [a, b, c, d] = matrix;
  const [left, top] = apply(matrix, start);
  const x = (at: number) => left + a * offsets[at] + c * offsets[at + 1];
  const y = (at: number) => top + b * offsets[at] + d * offsets[at + 1];
  pen.moveTo(left, top);
  for (let step = 0, at = 0; step < verbs.length; step++) {
    const verb = verbs[step];
    if (verb === "Z") pen.closePath();
    else if (verb === "M") pen.moveTo(x(at), y(at));
    else if (verb === "L") pen.lineTo(x(at), y(at));
    else pen.bezierCurveTo(x(at), y(at), x(at + 2), y(at + 2), x(at + 4), y(at + 4));
    at += verb === "C" ? 6 : verb === "Z" ? 0 : 2;
  }
}

/** Along its own baseline. */
export function textBox({ runs, anchor }: Mark<"text">): Box {
  const width = runs.reduce((sum, run) => sum + run.width, 0);
  const size = runs.reduce((most, run) => Math.max(most, run.size), 0);
  return [-anchor * width, -0.9 * size, (1 - anchor) * width, 0.2 * size];
}

export function addBounds(page: Page): Page {
  const symbols: Box[] = [];
  const ofAll = (marks: Mark[]) => union(marks.map((mark) => (mark.bounds = of(mark))));
  const of = (mark: Mark): Box => {
    switch (mark.is) {
      case "stroke":
        return grown(
          pathBox(mark.path),
          page.inks[mark.ink].square ? page.inks[mark.ink].width / 2 : 0,
        );
      case "fill":
        return pathBox(mark.path);
      case "text":
        return moved(textBox(mark), mark.transform);
      case "symbol":
        return moved(symbols[mark.symbol], mark.transform);
      case "group": {
        const inside = ofAll(mark.marks);
        return mark.clip ? pathBox(mark.clip) : inside;
      }
    }
  };
  for (const marks of page.symbols) symbols.push(ofAll(marks));
  ofAll(page.marks);
  return page;
}

function pathBox([, [x, y], offsets]: Path): Box {
  const box: Box = [0, 0, 0, 0];
  offsets.forEach((offset, at) => {
    box[at % 2] = Math.min(box[at % 2], offset);
    box[2 + (at % 2)] = Math.max(box[2 + (at % 2)], offset);
  });
  return [x + box[0], y + box[1], x + box[2], y + box[3]];
}
