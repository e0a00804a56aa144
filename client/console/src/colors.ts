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
  "#8c5a3c",
];

/** Past the palette, hues are a golden angle apart, so that no two are the same. */
export function seriesColor(place: number): string {
  const hue = (place * 137.508) % 360;
  const lightness = 0.38 + 0.12 * (place % 3);
  const channel = (turn: number): string => {
    const step = (turn + hue / 30) % 12;
    const level = lightness - 0.24 * Math.max(-1, Math.min(step - 3, 9 - step, 1));
    return Math.round(255 * level)
      .toString(16)
      .padStart(2, "0");
  };
  return PALETTE[place] ?? `#${[0, 8, 4].map(channel).join("")}`;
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
