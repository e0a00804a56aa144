import { el } from "./dom";

const PALETTE = [
  "#5b6cf0",
  "#f0883e",
  "#22a981",
  "#e0568f",
  "#2aa5d8",
  "#a269e0",
  "#c9a227",
  "#e2574c",
  "#6aa630",
  "#7d8ca3",
];
const places = new Map<string, number>();

/** A label keeps its colour for as long as the page is open. */
export function colorOf(label: string | undefined): string {
  if (label === undefined) return "#9aa3b2";
  if (!places.has(label)) places.set(label, places.size);
  return seriesColor(places.get(label) ?? 0);
}

export function seriesColor(place: number): string {
  return PALETTE[place % PALETTE.length] ?? "";
}

export function dot(color: string): HTMLElement {
  const element = el("span", "dot");
  element.style.background = color;
  return element;
}

/** For canvases, which cannot read the style sheet. */
export function themeColor(
  name: "text" | "muted" | "line" | "edge" | "surface" | "accent",
): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}
