import { databases } from "../api";
import type { Catalog } from "../catalog";
import { el, fill } from "../dom";

/** Lists the databases again after each query, which may have made or dropped one. */
export function databasePicker(catalog: Catalog, choose: (name: string) => void): HTMLElement {
  const current = catalog.status.database;
  const picker = el("select");
  picker.setAttribute("aria-label", "Database");
  const show = (names: string[]): void => {
    const sorted = [...new Set([current, ...names])].sort();
    fill(picker, ...sorted.map((name) => new Option(name, name, false, name === current)));
  };
  show([]);
  // A failure keeps the list that it had.
  catalog.addEventListener("change", () => void databases().then(show, () => undefined));
  picker.addEventListener("change", () => {
    choose(picker.value);
  });
  return picker;
}
