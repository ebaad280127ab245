export type Child = Node | string | false | null | undefined;

/** An element. Strings become text, never markup. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return fill(Object.assign(document.createElement(tag), properties), children);
}

export function fill<Parent extends Element>(parent: Parent, children: Child[]): Parent {
  parent.replaceChildren();
  for (const child of children) if (child) parent.append(child);
  return parent;
}

export function svg(
  tag: string,
  attributes: Record<string, string | number>,
  ...children: Child[]
) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  return fill(element, children);
}

export function link(text: string, onclick: () => void): HTMLElement {
  return h("button", { className: "link", onclick }, text);
}

export function muted(text: string): HTMLElement {
  return h("span", { className: "muted" }, text);
}

/** Calls `draw` once in the next frame, however often it is asked. */
export function oncePerFrame(draw: () => void): () => void {
  let asked = false;
  return () => {
    if (asked) return;
    asked = true;
    requestAnimationFrame(() => {
      asked = false;
      draw();
    });
  };
}

/** Where a pointer is, from the top left of the element that listens. */
export function spot(event: MouseEvent): [number, number] {
  const { left, top } = (event.currentTarget as Element).getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

/** A click or a tap that is not the end of a drag. */
export function onTap(element: HTMLElement, tap: (x: number, y: number) => void): void {
  let start: PointerEvent | undefined;
  element.addEventListener("pointerdown", (event) => {
    start = event.isPrimary && event.button === 0 ? event : undefined;
  });
  element.addEventListener("pointerup", (event) => {
    if (start && Math.hypot(event.x - start.x, event.y - start.y) < 5) tap(...spot(event));
    start = undefined;
  });
}

/** The direction of each arrow key on the screen. */
export const ARROWS: Record<string, [number, number] | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** How much each key magnifies. */
export const ZOOMS: Record<string, number | undefined> = { "+": 1.25, "=": 1.25, "-": 0.8 };
