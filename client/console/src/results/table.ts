import { colorOf, dot } from "../colors";
import { el } from "../dom";
import { shortened } from "../format";
import { isNumber, nodeIn, textOf, type Value } from "../values";

const SHOWN_CHARACTERS = 300;

export function cellOf(value: Value): HTMLElement {
  const text = textOf(value);
  const short = shortened(text, SHOWN_CHARACTERS);
  const node = nodeIn(value);
  const kind =
    value === null ? "muted" : isNumber(value) ? "number" : typeof value === "object" ? "code" : "";
  const content = el("span", "", short);
  const cell = el("td", kind, node && dot(colorOf(node.labels[0])), content);
  if (short !== text) {
    cell.title = "Click for all of it";
    cell.addEventListener("click", () => (content.textContent = text), { once: true });
  }
  return cell;
}

export function tableOf(
  columns: string[],
  rows: Value[][],
  classOf?: (place: number) => string,
): HTMLElement {
  const heads = columns.map((name, place) =>
    el("th", isNumber(rows[0]?.[place] ?? null) ? "number" : "", name),
  );
  const body = rows.map((row, place) => el("tr", classOf?.(place), ...row.map(cellOf)));
  return el(
    "div",
    "scroll",
    el("table", "", el("thead", "", el("tr", "", ...heads)), el("tbody", "", ...body)),
  );
}
