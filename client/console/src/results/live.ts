// A query's result, kept up to date as commits land.
import { ServerError, subscribe, type LiveLine, type Statement } from "../api";
import { button, el, fill, problem, type View } from "../dom";
import { count } from "../format";
import { isNumber, numberOf, textOf, type Value } from "../values";
import { tableOf } from "./table";

const SHOWN_ROWS = 500;
const PAUSE_MS = 1000;
const REDRAW_MS = 100;

interface Entry {
  row: Value[];
  weight: number;
  isNew: boolean;
}

function compareRows({ row: one }: Entry, { row: other }: Entry): number {
  for (const [place, left] of one.entries()) {
    const right = other[place] ?? null;
    const order =
      isNumber(left) && isNumber(right)
        ? numberOf(left) - numberOf(right)
        : textOf(left).localeCompare(textOf(right));
    if (order) return order;
  }
  return 0;
}

export class LiveView implements View {
  private readonly stopper = new AbortController();
  private readonly state = el("span", "pulse", "Connecting");
  private readonly summary = el("span", "muted summary");
  private readonly stopButton = button("", () => this.stop("Stopped"), "Stop");
  private readonly body = el("div", "body");
  readonly element = el(
    "div",
    "answer",
    el("div", "toolbar", this.state, this.stopButton, this.summary),
    this.body,
  );
  private readonly entries = new Map<string, Entry>();
  private columns: string[] = [];
  private method = "";
  /** Of the last update, if that has come whole. */
  private epoch: number | undefined;
  private isFirstUpdate = true;
  private timer: number | undefined;

  constructor(statement: Statement, onFailure: (error: unknown) => void) {
    this.follow(statement).catch((error: unknown) => {
      if (this.stopper.signal.aborted) return;
      this.stop("Failed");
      fill(this.body, problem(error));
      onFailure(error);
    });
  }

  dispose(): void {
    this.stopper.abort();
    clearTimeout(this.timer);
  }

  private stop(why: string): void {
    this.dispose();
    this.showState(why);
    this.stopButton.remove();
  }

  private showState(text: string): void {
    this.state.textContent = text;
    this.state.classList.toggle("on", text === "Live");
  }

  private async follow(statement: Statement): Promise<void> {
    for (;;) {
      await subscribe(statement, this.stopper.signal, (line) => this.take(line)).catch(
        (error: unknown) => {
          if (!(error instanceof ServerError && error.code === "UNAVAILABLE")) throw error;
        },
      );
      this.showState("Connecting");
      await new Promise((resume) => setTimeout(resume, PAUSE_MS));
    }
  }

  private take(line: LiveLine): void {
    if ("columns" in line) {
      this.columns = line.columns;
      this.method = line.rerun_reason
        ? `run again after commits, as it has ${line.rerun_reason}`
        : "kept up incrementally";
      this.entries.clear();
      this.epoch = undefined;
      this.isFirstUpdate = true;
      return this.showState("Live");
    }
    const isHeartbeat = line.changes.length === 0 && line.epoch === this.epoch;
    if (isHeartbeat) return;
    for (const { row, weight } of line.changes) {
      const key = JSON.stringify(row);
      const total = weight + (this.entries.get(key)?.weight ?? 0);
      if (total === 0) this.entries.delete(key);
      else this.entries.set(key, { row, weight: total, isNew: !this.isFirstUpdate });
    }
    this.epoch = line.more ? undefined : line.epoch;
    this.isFirstUpdate &&= line.more === true;
    this.timer ??= setTimeout(() => this.draw(), REDRAW_MS);
  }

  private draw(): void {
    this.timer = undefined;
    if (this.epoch === undefined) return;
    const shown: Entry[] = [];
    let total = 0;
    for (const entry of [...this.entries.values()].sort(compareRows)) {
      total += entry.weight;
      while (shown.length < Math.min(total, SHOWN_ROWS)) shown.push(entry);
    }
    const scrolled = this.body.firstElementChild?.scrollTop ?? 0;
    const table = tableOf(
      this.columns,
      shown.map(({ row }) => row),
      (place) => (shown[place]?.isNew ? "fresh" : ""),
    );
    fill(this.body, table);
    table.scrollTop = scrolled;
    for (const entry of this.entries.values()) entry.isNew = false;
    const part = total > shown.length ? `the first ${count(shown.length)} of ` : "";
    this.summary.textContent = `${part}${count(total, "row")} at commit ${count(this.epoch)} · ${this.method}`;
  }
}
