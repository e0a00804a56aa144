// The card that shows one statement: waiting, running, and then its result.
import { query, ServerError, type Statement } from "../api";
import { button, el, problem, Slot, type View } from "../dom";
import { shortened } from "../format";
import { answerView } from "./answer";

const MAX_ROWS = 5000;
const MAY_HAVE_COMMITTED = "If it was a write, it may have been committed.";

export class Frame implements View {
  private readonly body = new Slot(el("div", "body"));
  readonly element: HTMLElement;

  constructor(text: string) {
    const title = el("code", "frame-title", shortened(text.replace(/\s+/g, " "), 300));
    this.element = el("section", "card frame", title, this.body.element);
  }

  show(view: View): void {
    this.body.show(view);
  }

  say(text: string): void {
    this.show({ element: el("p", "empty", text) });
  }

  dispose(): void {
    this.body.show(undefined);
  }

  /** Only its own button cancels it. Throws after it has shown a failure. */
  async run(statement: Statement): Promise<void> {
    const stopper = new AbortController();
    const cancel = button("", () => stopper.abort(), "Cancel");
    this.show({ element: el("div", "empty waiting", el("p", "", "Running…"), cancel) });
    const start = performance.now();
    try {
      const answer = await query(statement, MAX_ROWS, stopper.signal);
      this.show(answerView(answer, performance.now() - start, statement.database));
    } catch (error) {
      if (stopper.signal.aborted) this.say(`Cancelled. ${MAY_HAVE_COMMITTED}`);
      else if (error instanceof ServerError && error.isOutcomeUnknown)
        this.show({ element: problem(`${error.message} ${MAY_HAVE_COMMITTED}`) });
      else this.show({ element: problem(error) });
      throw error;
    }
  }
}
