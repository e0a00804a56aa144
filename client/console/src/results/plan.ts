import type { PlanStep } from "../api";
import { el } from "../dom";
import { bytes, count, milliseconds } from "../format";
import { numberOf } from "../values";

function card(step: PlanStep, slowest: number): HTMLElement {
  const estimate = count(Math.round(numberOf(step.estimated_rows)));
  const rows =
    step.rows === undefined
      ? `${estimate} rows expected`
      : `${count(step.rows, "row")} (${estimate} expected)`;
  const time = step.time_nanos === undefined ? "" : ` · ${milliseconds(step.time_nanos / 1e6)}`;
  const memory = step.memory_bytes === undefined ? "" : ` · ${bytes(step.memory_bytes)}`;
  const figures = el("span", "muted", rows + time + memory);
  const bar = el("div", "bar");
  bar.style.width = `${(100 * (step.time_nanos ?? 0)) / slowest}%`;
  const head = el("div", "head", el("strong", "", step.name), figures);
  return el("div", "step", head, step.details !== "" && el("code", "", step.details), bar);
}

/** Rows flow upwards. A step's subplans hang to its right. */
export function planOf(steps: PlanStep[]): HTMLElement {
  const slowest = steps.reduce((most, step) => Math.max(most, step.time_nanos ?? 0), 1);
  const chains = [el("ol", "chain")];
  for (const step of steps) {
    if (step.begins_subplan || !chains[step.depth]) {
      const chain = el("ol", "chain");
      chains[step.depth - 1]?.lastElementChild?.append(chain);
      chains[step.depth] = chain;
    }
    chains[step.depth]?.append(el("li", "", card(step, slowest)));
  }
  return el("div", "scroll plan", chains[0]);
}
