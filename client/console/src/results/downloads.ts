// A result as a file, or on the clipboard.
import Papa from "papaparse";
import { el } from "../dom";
import { Numeral, textOf, type Value } from "../values";

/** A spreadsheet would take such a text for a formula. */
const FORMULA = /^(\s*[=+\-@]|[\t\r])/;

export function delimited(columns: string[], rows: Value[][], delimiter: string): string {
  const cell = (value: Value): string => {
    if (value === null) return "";
    return typeof value === "string" && FORMULA.test(value) ? `'${value}` : textOf(value);
  };
  const cells = [columns, ...rows].map((row) => row.map(cell));
  // A spreadsheet may split at any of these.
  return Papa.unparse(cells, { delimiter, quotes: (text: string) => /[,;\t]/.test(text) });
}

function jsonOf(value: Value): string {
  if (value instanceof Numeral) return value.text;
  if (value === null || typeof value !== "object") return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(jsonOf).join(",")}]`;
  const entries = Object.entries(value).map(
    ([key, each]) => `${JSON.stringify(key)}:${jsonOf(each)}`,
  );
  return `{${entries.join(",")}}`;
}

/** An object for each row, with the API's type tags. */
export function json(columns: string[], rows: Value[][]): string {
  const objects = rows.map((row) =>
    jsonOf(Object.fromEntries(columns.map((name, place) => [name, row[place] ?? null]))),
  );
  return `[\n${objects.join(",\n")}\n]\n`;
}

export function download(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  Object.assign(el("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** `navigator.clipboard` is missing where the page is served without TLS, but not this event. */
export function copy(text: string): boolean {
  const put = (event: ClipboardEvent): void => {
    event.clipboardData?.setData("text/plain", text);
    event.preventDefault();
  };
  document.addEventListener("copy", put);
  const isDone = document.execCommand("copy");
  document.removeEventListener("copy", put);
  return isDone;
}
