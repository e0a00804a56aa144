import { query, ServerError, type Statement } from "../api";
import type { Catalog } from "../catalog";
import { button, el, problem, Slot, withTitle, type View } from "../dom";
import { Editor } from "../editor/editor";
import { answerView } from "../results/answer";
import { LiveView } from "../results/live";
import { SideBar } from "./side_bar";

const MAX_ROWS = 1000;

function welcome(): View {
  const lines = [
    "Write Cypher above, or pick a label or a type on the left.",
    "Ctrl+Enter runs it, and Tab takes a suggestion.",
  ];
  return {
    element: el(
      "div",
      "empty",
      el("h3", "", "Ask the graph"),
      ...lines.map((line) => el("p", "", line)),
    ),
  };
}

export class QueryPage implements View {
  private readonly editor: Editor;
  private readonly sideBar: SideBar;
  private readonly parameters = el("textarea", "parameters");
  private readonly output = new Slot(el("div", "card output"));
  readonly element: HTMLElement;

  constructor(private readonly catalog: Catalog) {
    this.editor = new Editor(catalog, () => void this.run(""));
    this.sideBar = new SideBar(catalog, (text, runs) => {
      this.editor.text = text;
      if (runs) void this.run("");
    });
    Object.assign(this.parameters, {
      hidden: true,
      spellcheck: false,
      placeholder: 'Parameters as JSON: {"name": "Ada"}',
    });
    const toolbar = el(
      "div",
      "toolbar",
      withTitle(
        "Ctrl+Enter",
        button("primary", () => this.run(""), "Run"),
      ),
      withTitle(
        "Show the plan, and run nothing",
        button("", () => this.run("EXPLAIN"), "Explain"),
      ),
      withTitle(
        "Run it, and measure each step",
        button("", () => this.run("PROFILE"), "Profile"),
      ),
      withTitle(
        "Keep the result up to date",
        button("", () => this.watch(), "Watch"),
      ),
      button("plain summary", () => this.parameters.toggleAttribute("hidden"), "Parameters"),
    );
    const input = el("div", "card input", this.editor.element, this.parameters, toolbar);
    this.element = el(
      "div",
      "query-page",
      this.sideBar.element,
      el("div", "work", input, this.output.element),
    );
    this.output.show(welcome());
  }

  /** Ends what is running. */
  clear(): void {
    this.output.show(welcome());
  }

  private begin(): Statement | undefined {
    const { text } = this.editor;
    if (!text.trim()) return undefined;
    this.editor.mark();
    this.editor.hideSuggestions();
    this.sideBar.remember(text);
    return { text, parameters: this.parameters.value };
  }

  private watch(): void {
    const statement = this.begin();
    if (statement)
      this.output.show(
        new LiveView(statement, (error) => error instanceof ServerError && this.editor.mark(error)),
      );
  }

  private async run(mode: "" | "EXPLAIN" | "PROFILE"): Promise<void> {
    const statement = this.begin();
    if (!statement) return;
    const prefix = mode && `${mode} `;
    const blank = (word: string): string => word.replace(/\S/g, " ");
    if (mode) statement.text = prefix + statement.text.replace(/^\s*(EXPLAIN|PROFILE)\b/i, blank);
    const stopper = new AbortController();
    const cancel = (): void =>
      this.output.show({
        element: el("p", "empty", "Cancelled. A write may have committed already."),
      });
    this.output.show({
      element: el("div", "empty waiting", el("p", "", "Running…"), button("", cancel, "Cancel")),
      dispose: () => stopper.abort(),
    });
    const start = performance.now();
    try {
      const answer = await query(statement, MAX_ROWS, stopper.signal);
      if (stopper.signal.aborted) return;
      this.output.show(answerView(answer, performance.now() - start));
    } catch (error) {
      if (stopper.signal.aborted) return;
      this.output.show({ element: problem(error) });
      if (error instanceof ServerError && error.position) {
        const { line, column } = error.position;
        this.editor.mark({
          message: error.message,
          position: { line, column: Math.max(1, column - (line === 1 ? prefix.length : 0)) },
        });
      }
    }
    await this.catalog.refresh();
  }
}
