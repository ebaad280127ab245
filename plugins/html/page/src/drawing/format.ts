/** The chunks that `src/drawing/` writes. Lengths are millimetres on the page, and y runs down. */

export type Point = [x: number, y: number];
export type Matrix = [a: number, b: number, c: number, d: number, x: number, y: number];
export type Box = [left: number, top: number, right: number, bottom: number];

/** `#rrggbb`, `foreground` or `paper`. */
export type Colour = string;

/** `drawing` */
export interface Index {
  language: string | null;
  layers: { name: string; colour: Colour; visible: boolean; frozen: boolean }[];
  spaces: { sheet: string | null; unit: string | null }[];
}

/** `space-N` */
export interface Page {
  size: Point;
  /** From the coordinates of the space to those of the page. */
  placement: Matrix;
  inks: Ink[];
  /** Each uses only those before it. */
  symbols: Mark[][];
  marks: Mark[];
}

/** It moves to `start`. The verbs are M, L, C and Z, and their points count from the start. */
export type Path = [verbs: string, start: Point, offsets: number[]];

export interface Ink {
  colour: Colour;
  opacity: number;
  width: number;
  dashes: number[];
  /** Its width is geometry, and not a line weight. */
  square: boolean;
}

export interface Blend {
  radial: boolean;
  transform: Matrix;
  stops: [offset: number, colour: Colour][];
}

export interface Run {
  content: string;
  family: string | null;
  size: number;
  /** An estimate. */
  width: number;
  spacing: number;
  colour: Colour;
  emphases: ("bold" | "italic" | "underlined" | "overlined" | "struck")[];
}

interface Figures {
  stroke: { path: Path; ink: number };
  fill: { path: Path; rule: CanvasFillRule; paint: Colour | Blend; opacity: number };
  /** `anchor` is the share of the text's width that lies before its origin. */
  text: { transform: Matrix; anchor: number; opacity: number; runs: Run[] };
  symbol: { symbol: number; transform: Matrix };
  group: { viewport: boolean; clip: Path | null; marks: Mark[] };
}

export type Mark<Is extends keyof Figures = keyof Figures> = {
  [Each in Is]: Figures[Each] & {
    is: Each;
    layer: number;
    /** The number of its instance, if a click can select it. */
    item?: number;
    /** Not in the chunk: `addBounds` works it out. */
    bounds: Box;
  };
}[Is];
