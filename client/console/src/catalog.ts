// What the database holds, for the side bar and for completion.
import { query, status, type Status } from "./api";
import { noteLabels } from "./appearance";
import { textOf } from "./values";

const MAX_NAMES = 5000;

async function names(text: string): Promise<string[]> {
  return (await query({ text }, MAX_NAMES)).rows.map(([name = null]) => textOf(name));
}

export class Catalog extends EventTarget {
  keys: string[] = [];
  functions: string[] = [];
  procedures: string[] = [];

  constructor(public status: Status) {
    super();
    noteLabels(status.labels);
  }

  /** A failure keeps what it had; the user's next query will tell of it. */
  async refresh(): Promise<void> {
    try {
      this.status = await status();
      noteLabels(this.status.labels);
      const hasGraph = this.status.database !== "system";
      if (hasGraph) this.keys = await names("CALL db.propertyKeys()");
      if (hasGraph && this.functions.length === 0) {
        this.procedures = await names("SHOW PROCEDURES YIELD name");
        this.functions = await names("SHOW FUNCTIONS YIELD name");
      }
    } catch {
      return;
    }
    this.dispatchEvent(new Event("change"));
  }
}
