import type { Colour } from "./format";

/** The colours of a drawing on light or dark paper. */
export class Paper {
  readonly selection: string;
  private readonly legible = new Map<Colour, string>();

  constructor(private readonly dark: boolean) {
    this.selection = dark ? "#6db3ff" : "#0a6cff";
  }

  area(colour: Colour): string {
    if (colour.startsWith("#")) return colour;
    return (colour === "paper") === this.dark ? "#15181c" : "#ffffff";
  }

  /** Yellow lines are darkened on light paper, and dark blue ones lightened on dark paper. */
  line(colour: Colour): string {
    if (!colour.startsWith("#")) return this.area(colour);
    const known = this.legible.get(colour) ?? this.adjusted(colour);
    this.legible.set(colour, known);
    return known;
  }

  private adjusted(colour: Colour): string {
    const rgb = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
    const luma = (0.3 * rgb[0] + 0.59 * rgb[1] + 0.11 * rgb[2]) / 255;
    // The plot has left a line white only where it lies on a fill.
    if (this.dark ? luma > 0.4 : luma < 0.55 || colour === "#ffffff") return colour;
    const shift = (part: number) =>
      this.dark ? 255 - ((255 - part) * 0.6) / (1 - luma) : (part * 0.55) / luma;
    return `rgb(${rgb.map(shift).join(" ")})`;
  }
}
