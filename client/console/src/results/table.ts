import { colorOf, mainLabel } from "../appearance";
import { dot } from "../colors";
import { button, el } from "../dom";
import { shortened } from "../format";
import { isNumber, nodeIn, textOf, type Value } from "../values";

const SHOWN_CHARACTERS = 300;
const ROWS_AT_ONCE = 500;

export function cellOf(value: Value): HTMLElement {
  const text = textOf(value);
  const short = shortened(text, SHOWN_CHARACTERS);
  const node = nodeIn(value);
  const kind =
    value === null ? "muted" : isNumber(value) ? "number" : typeof value === "object" ? "code" : "";
  const content = el("span", "", short);
  const cell = el("td", kind, node && dot(colorOf(mainLabel(node))), content);
  if (short !== text) {
    const more = button(
      "plain",
      () => {
        content.textContent = text;
        more.remove();
      },
      "Show all",
    );
    cell.append(more);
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
  const body = el("tbody");
  const addRows = (): void => {
    const first = body.rows.length;
    const next = rows.slice(first, first + ROWS_AT_ONCE);
    body.append(
      ...next.map((row, place) => el("tr", classOf?.(first + place), ...row.map(cellOf))),
    );
    more.hidden = body.rows.length === rows.length;
  };
  const more = button("more", addRows, "Show more rows");
  addRows();
  const box = el(
    "div",
    "scroll",
    el("table", "", el("thead", "", el("tr", "", ...heads)), body),
    more,
  );
  box.tabIndex = 0;
  return box;
}
