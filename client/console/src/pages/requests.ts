// The requests that are running or waiting, each with a way to cancel it.
import { query } from "../api";
import { button, el, fill, problem, type View } from "../dom";
import { count, milliseconds, shortened } from "../format";
import { numberOf, textOf, type Value } from "../values";

const PERIOD_MS = 2000;
const MAX_ROWS = 500;
const LIST = `SHOW TRANSACTIONS YIELD transactionId, database, username, status, elapsedTime, currentQuery
  WHERE NOT coalesce(currentQuery, '') STARTS WITH 'SHOW TRANSACTIONS YIELD transactionId, database'
  RETURN transactionId, elapsedTime.milliseconds, database, username, status, currentQuery
  ORDER BY elapsedTime DESC`;

export class Requests implements View {
  private readonly title = el("h3", "", "Requests");
  private readonly failure = el("div");
  private readonly body = el("tbody");
  private readonly stopper = new AbortController();
  /** Rows stay in place, so that a button keeps its focus, and is where it was aimed at. */
  private readonly rows = new Map<string, HTMLTableRowElement>();
  private readonly table = el(
    "table",
    "",
    el(
      "thead",
      "",
      el(
        "tr",
        "",
        ...["", "age", "database", "user", "state", "statement"].map((name) => el("th", "", name)),
      ),
    ),
    this.body,
  );
  readonly element = el(
    "section",
    "card requests",
    this.title,
    this.failure,
    el("div", "scroll", this.table),
  );

  constructor() {
    void this.follow();
  }

  dispose(): void {
    this.stopper.abort();
  }

  private async follow(): Promise<void> {
    while (!this.stopper.signal.aborted) {
      try {
        const { rows, truncated } = await query({ text: LIST }, MAX_ROWS, this.stopper.signal);
        this.draw(rows);
        this.title.textContent = `${truncated ? "The oldest " : ""}${count(rows.length, "open request")}`;
        fill(this.failure);
      } catch (error) {
        fill(this.failure, problem(error));
      }
      await new Promise((resume) => setTimeout(resume, PERIOD_MS));
    }
  }

  private draw(rows: Value[][]): void {
    const ended = new Set(this.rows.keys());
    for (const [first = null, age, ...rest] of rows) {
      const id = textOf(first);
      ended.delete(id);
      const row = this.rows.get(id) ?? this.addRow(id);
      const texts = [
        milliseconds(numberOf(age)),
        ...rest.map((each) => shortened(textOf(each ?? ""), 300)),
      ];
      texts.forEach(
        (text, place) => ((row.cells[place + 1] ?? row.insertCell()).textContent = text),
      );
    }
    for (const id of ended) {
      this.rows.get(id)?.remove();
      this.rows.delete(id);
    }
    this.table.hidden = rows.length === 0;
  }

  private addRow(id: string): HTMLTableRowElement {
    const statement = { text: "TERMINATE TRANSACTIONS $id", parameters: JSON.stringify({ id }) };
    const cancel = button(
      "",
      () =>
        query(statement, 1).then(
          () => (cancel.disabled = true),
          (error: unknown) => fill(this.failure, problem(error)),
        ),
      "Cancel",
    );
    const row = this.body.appendChild(el("tr", "", el("td", "", cancel)));
    this.rows.set(id, row);
    return row;
  }
}
