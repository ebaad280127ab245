import { svg } from "./dom";

const EYE = "M1.5 8Q8 -.5 14.5 8Q8 16.5 1.5 8ZM6.2 8a1.8 1.8 0 1 0 3.6 0a1.8 1.8 0 1 0-3.6 0";
const OUTLINES = {
  fit: "M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4",
  plan: "M2 2h12v12H2ZM2 9h5M9 2v4M10 9h4M10 9v5",
  hide: `${EYE}M3 14L13 2`,
  isolate: "M5.5 5.5h5v5h-5ZM2 4V2h2M12 2h2v2M14 12v2h-2M4 14H2v-2",
  showAll: EYE,
  section: "M3 8v6h10V8M1 8h14M3 5V2h2M7 2h2M11 2h2v3",
  measure: "M1.5 11L11 1.5L14.5 5L5 14.5ZM4.5 8L6 9.5M8 4.5L9.5 6",
  colourByType: "M8 1.5Q13 7 13 10A5 4.5 0 0 1 3 10Q3 7 8 1.5Z",
  darkPaper: "M13.5 9.5A6 6 0 1 1 6.5 2.5A5 5 0 0 0 13.5 9.5Z",
  close: "M4 4l8 8M12 4l-8 8",
  opens: "M6 4l4 4l-4 4",
};

export type Icon = keyof typeof OUTLINES;

export function icon(name: Icon): SVGElement {
  const attributes = { class: "icon", viewBox: "0 0 16 16", "aria-hidden": "true" };
  return svg("svg", attributes, svg("path", { d: OUTLINES[name] }));
}
