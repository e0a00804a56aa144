// One statement's answer, in each form that suits it.
import type { Answer } from "../api";
import { button, el, Slot, type View } from "../dom";
import { count, milliseconds } from "../format";
import { subgraphOf } from "../values";
import { Explorer } from "./explorer";
import { planOf } from "./plan";
import { tableOf } from "./table";

function describe(answer: Answer, elapsed: number): string {
  const rows = `${answer.truncated ? "the first " : ""}${count(answer.rows.length, "row")}`;
  const changes = Object.entries(answer.counts ?? {}).filter(([, amount]) => amount > 0);
  const parts = changes.map(([name, amount]) => `${name.replace("_", " ")}: ${count(amount)}`);
  return [...(answer.columns.length > 0 ? [rows] : []), ...parts, milliseconds(elapsed)].join(
    " · ",
  );
}

export function answerView(answer: Answer, elapsed: number): View {
  const { columns, rows, plan } = answer;
  const subgraph = subgraphOf(rows);
  const forms = new Map<string, () => View>();
  if (plan) forms.set("Plan", () => ({ element: planOf(plan) }));
  if (subgraph.nodes.length + subgraph.relationships.length > 0)
    forms.set("Graph", () => new Explorer(subgraph));
  if (rows.length > 0) forms.set("Table", () => ({ element: tableOf(columns, rows) }));

  const body = new Slot(
    el("div", "body", el("p", "empty", columns.length > 0 ? "No rows." : "Done.")),
  );
  const tabs = [...forms].map(([name, make]) => {
    const choose = (): void => {
      for (const each of tabs) each.setAttribute("aria-pressed", String(each === tab));
      body.show(make());
    };
    const tab: HTMLButtonElement = button("tab", choose, name);
    return tab;
  });
  const bar = el("div", "toolbar", ...tabs, el("span", "muted summary", describe(answer, elapsed)));
  const warnings = (answer.warnings ?? []).map(({ message }) => el("p", "warning", message));
  // A drawing measures its box, so that must be in the page first.
  queueMicrotask(() => tabs[0]?.click());
  return {
    element: el("div", "answer", bar, ...warnings, body.element),
    dispose: () => body.show(undefined),
  };
}
