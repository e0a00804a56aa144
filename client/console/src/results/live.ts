// A query's result, kept up to date as commits land.
import { query, ServerError, status, subscribe, type LiveLine, type Statement } from "../api";
import { button, el, fill, problem, type View } from "../dom";
import { count } from "../format";
import { hasOrder } from "../statements";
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
  private isStale = false;
  private timer: number | undefined;

  constructor(
    private readonly statement: Statement,
    private readonly onFailure: (error: unknown) => void,
  ) {
    this.follow().catch((error: unknown) => this.fail(error));
    if (hasOrder(statement.text)) void this.followOrder();
  }

  dispose(): void {
    this.stopper.abort();
    clearTimeout(this.timer);
  }

  private fail(error: unknown): void {
    if (this.stopper.signal.aborted) return;
    this.stop("Failed");
    fill(this.body, problem(error));
    this.onFailure(error);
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

  private async follow(): Promise<void> {
    for (;;) {
      await subscribe(this.statement, this.stopper.signal, (line) => this.take(line)).catch(
        (error: unknown) => {
          if (!(error instanceof ServerError && error.code === "UNAVAILABLE")) throw error;
        },
      );
      this.showState("Connecting");
      await new Promise((resume) => setTimeout(resume, PAUSE_MS));
    }
  }

  /** A commit that changes only the order of the rows brings no update. */
  private async followOrder(): Promise<void> {
    for (let seen; !this.stopper.signal.aborted;) {
      const latest = await status().catch(() => undefined);
      if (latest && latest.epoch !== seen) this.drawSoon();
      seen = latest?.epoch;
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
    this.drawSoon();
  }

  private drawSoon(): void {
    if (this.stopper.signal.aborted) return;
    this.isStale = true;
    this.timer ??= window.setTimeout(() => {
      this.isStale = false;
      this.draw()
        .catch((error: unknown) => {
          // The first update on the next connection draws it.
          if (!(error instanceof ServerError && error.code === "UNAVAILABLE")) this.fail(error);
        })
        .finally(() => {
          this.timer = undefined;
          if (this.isStale) this.drawSoon();
        });
    }, REDRAW_MS);
  }

  /** Updates have no order, so a statement that has one is asked for its first rows. */
  private async firstRows(): Promise<Entry[]> {
    if (hasOrder(this.statement.text)) {
      const { rows } = await query(this.statement, SHOWN_ROWS, this.stopper.signal);
      return rows.map(
        (row) => this.entries.get(JSON.stringify(row)) ?? { row, weight: 1, isNew: true },
      );
    }
    const shown: Entry[] = [];
    for (const entry of [...this.entries.values()].sort(compareRows)) {
      const end = Math.min(shown.length + entry.weight, SHOWN_ROWS);
      while (shown.length < end) shown.push(entry);
    }
    return shown;
  }

  private async draw(): Promise<void> {
    const { epoch } = this;
    if (epoch === undefined) return;
    const total = [...this.entries.values()].reduce((sum, { weight }) => sum + weight, 0);
    const shown = await this.firstRows();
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
    this.summary.textContent = `${part}${count(total, "row")} at commit ${count(epoch)} · ${this.method}`;
  }
}
