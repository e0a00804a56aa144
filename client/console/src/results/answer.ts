// One statement's answer, in each form that suits it.
import type { Answer } from "../api";
import { button, el, withTitle, type View } from "../dom";
import { count, milliseconds } from "../format";
import { subgraphOf } from "../values";
import { copy, delimited, download, json } from "./downloads";
import { Explorer } from "./explorer";
import { planOf } from "./plan";
import { canChart, resultChart } from "./result_chart";
import { tableOf } from "./table";

function describe(answer: Answer, elapsed: number): string {
  const rows = `${answer.truncated ? "the first " : ""}${count(answer.rows.length, "row")}`;
  const changes = Object.entries(answer.counts ?? {}).filter(([, amount]) => amount > 0);
  const parts = changes.map(([name, amount]) => `${name.replace("_", " ")}: ${count(amount)}`);
  return [...(answer.columns.length > 0 ? [rows] : []), ...parts, milliseconds(elapsed)].join(
    " · ",
  );
}

function exportButtons({ columns, rows, truncated }: Answer): HTMLElement[] {
  const name = truncated ? `first-${rows.length}-rows` : "result";
  // Without a byte order mark, Excel takes CSV for a legacy encoding.
  const csv = (): Blob =>
    new Blob(["\ufeff", delimited(columns, rows, ","), "\r\n"], { type: "text/csv" });
  const copier = button(
    "plain",
    () => {
      copier.textContent = copy(delimited(columns, rows, "\t")) ? "Copied" : "Cannot copy";
      setTimeout(() => (copier.textContent = "Copy"), 1500);
    },
    "Copy",
  );
  return [
    withTitle("Copy the rows, to paste them in a spreadsheet", copier),
    withTitle(
      "Download",
      button("plain", () => download(`${name}.csv`, csv()), "CSV"),
    ),
    withTitle(
      "Download",
      button("plain", () => download(`${name}.json`, new Blob([json(columns, rows)])), "JSON"),
    ),
  ];
}

export function answerView(answer: Answer, elapsed: number, database?: string): View {
  const { columns, rows, plan } = answer;
  const subgraph = subgraphOf(rows);
  const forms = new Map<string, () => View>();
  if (plan) forms.set("Plan", () => ({ element: planOf(plan) }));
  if (subgraph.nodes.length + subgraph.relationships.length > 0)
    forms.set("Graph", () => new Explorer(subgraph, database));
  if (rows.length > 0) forms.set("Table", () => ({ element: tableOf(columns, rows) }));
  if (canChart(columns, rows)) forms.set("Chart", () => resultChart(columns, rows));

  const nothing = forms.size === 0 && el("p", "empty", columns.length > 0 ? "No rows." : "Done.");
  const body = el("div", "body", nothing);
  // A form is made when it is first chosen, and then stays as the user leaves it.
  const made = new Map<string, View>();
  const tabs = [...forms].map(([name, make]) => {
    const choose = (): void => {
      for (const each of tabs) each.setAttribute("aria-pressed", String(each === tab));
      if (!made.has(name)) made.set(name, make());
      for (const [its, { element }] of made) {
        element.hidden = its !== name;
        if (!element.parentNode) body.append(element);
      }
    };
    const tab: HTMLButtonElement = button("tab", choose, name);
    return tab;
  });
  const summary = el("span", "muted summary", describe(answer, elapsed));
  const bar = el(
    "div",
    "toolbar",
    ...tabs,
    summary,
    ...(rows.length > 0 ? exportButtons(answer) : []),
  );
  const warnings = (answer.warnings ?? []).map(({ message }) => el("p", "warning", message));
  const cut =
    answer.truncated &&
    el("p", "warning", `The result is cut off after ${count(rows.length, "row")}.`);
  // A drawing measures its box, so that must be in the page first.
  queueMicrotask(() => tabs[0]?.click());
  return {
    element: el("div", forms.size > 0 ? "answer filled" : "answer", bar, cut, ...warnings, body),
    dispose: () => made.forEach((view) => view.dispose?.()),
  };
}
