// The colour and the caption of each label: the user's choice, or else a default.
import { seriesColor } from "./colors";
import { isPairs, load, store } from "./stored";
import { textOf, type GraphNode } from "./values";

const CAPTION_KEYS = ["name", "title", "label", "firstName", "path", "text", "content"];

const places = new Map<string, number>();
const sizes = new Map<string, number>();
const chosen = {
  colors: new Map(load(localStorage, "colors", isPairs)),
  captions: new Map(load(localStorage, "captions", isPairs)),
};

export function noteLabels(counts: Record<string, number>): void {
  for (const [label, amount] of Object.entries(counts)) {
    sizes.set(label, amount);
    colorOf(label);
  }
}

/** The rarest, as that says most of the node. */
export function mainLabel({ labels }: GraphNode): string | undefined {
  return labels.toSorted((one, other) => (sizes.get(one) ?? 0) - (sizes.get(other) ?? 0))[0];
}

export function colorOf(label: string | undefined): string {
  if (label === undefined) return "#9aa3b2";
  if (!places.has(label)) places.set(label, places.size);
  return chosen.colors.get(label) ?? seriesColor(places.get(label) ?? 0);
}

export function chosenCaption(label: string | undefined): string | undefined {
  return label === undefined ? undefined : chosen.captions.get(label);
}

/** An empty value restores the default. */
export function choose(what: keyof typeof chosen, label: string, value: string): void {
  if (value) chosen[what].set(label, value);
  else chosen[what].delete(label);
  store(localStorage, what, [...chosen[what]]);
}

export function captionOf(node: GraphNode): string {
  const { properties } = node;
  const label = mainLabel(node);
  const keys = Object.keys(properties);
  const key =
    [chosenCaption(label), ...CAPTION_KEYS].find((each) => each && keys.includes(each)) ??
    keys.find((each) => /name$|title$/i.test(each)) ??
    keys.find((each) => each === "id") ??
    keys.find((each) => typeof properties[each] === "string");
  return key === undefined ? (label ?? String(node.id)) : textOf(properties[key] ?? null);
}
