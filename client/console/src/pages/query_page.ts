import { ServerError } from "../api";
import type { Catalog } from "../catalog";
import { button, el, problem, withTitle, type View } from "../dom";
import { Editor } from "../editor/editor";
import { Frame } from "../results/frame";
import { LiveView } from "../results/live";
import { mayHavePassword, splitStatements, type Span } from "../statements";
import { isTexts, load, store } from "../stored";
import { SideBar } from "./side_bar";

const DOUBLE_CLICK_MS = 400;

type Mode = "" | "EXPLAIN" | "PROFILE";

/** A browser opens six connections to a server, and the other pages need some. */
const MAX_RUNS = 3;

/** It outlives a login and a change of database. The tab also keeps it across a reload. */
let draft = load(sessionStorage, "draft", isTexts) ?? [];

function welcome(): View {
  const lines = [
    "Write Cypher above, or pick a label or a type.",
    "Ctrl+Enter runs it, and Tab takes a suggestion.",
  ];
  const text = el(
    "div",
    "empty",
    el("h3", "", "Ask the graph"),
    ...lines.map((line) => el("p", "", line)),
  );
  return { element: el("div", "card frame", text) };
}

export class QueryPage implements View {
  private readonly editor: Editor;
  private readonly sideBar: SideBar;
  private readonly parameters = el("textarea", "parameters");
  private readonly output = el("div", "output");
  private shown: View[] = [];
  /** On the toolbar, since the last edit. */
  private lastClick?: MouseEvent;
  /** The frames of each script that has not ended, by its text and parameters. */
  private readonly runs = new Map<string, Frame[]>();
  readonly element: HTMLElement;

  constructor(private readonly catalog: Catalog) {
    this.editor = new Editor(catalog, {
      run: () => void this.run(""),
      changed: () => this.keepDraft(),
      parameters: () => this.parameters.value,
    });
    this.sideBar = new SideBar(catalog, (text, runs) => {
      this.editor.text = text;
      if (runs) void this.run("");
    });
    const [text = "", parameters = ""] = draft;
    Object.assign(this.parameters, {
      value: parameters,
      hidden: !parameters,
      spellcheck: false,
      ariaLabel: "Parameters as JSON",
      placeholder: 'Parameters as JSON: {"name": "Ada"}',
    });
    this.parameters.addEventListener("input", () => this.keepDraft());
    this.editor.text = text;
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
      withTitle(
        "Keep it in this browser",
        button("plain", () => this.save(), "Save"),
      ),
    );
    toolbar.addEventListener("click", (event) => this.dropSecondClick(event), true);
    const input = el("div", "card input", this.editor.element, this.parameters, toolbar);
    this.element = el(
      "div",
      "query-page",
      el("div", "work", input, this.output),
      this.sideBar.element,
    );
    this.clear();
  }

  get isRunning(): boolean {
    return this.runs.size > 0;
  }

  /** Ends a live query. A statement that is running goes on. */
  clear(): void {
    this.show([welcome()]);
  }

  /** It may come after a quick write has ended. Not every browser counts it in `detail`. */
  private dropSecondClick(event: MouseEvent): void {
    const first = this.lastClick;
    const isSoon =
      first?.target === event.target && event.timeStamp - first.timeStamp < DOUBLE_CLICK_MS;
    if (first && (event.detail > 1 || isSoon)) event.stopPropagation();
    this.lastClick = event;
  }

  private keepDraft(): void {
    this.lastClick = undefined;
    draft = [this.editor.text, this.parameters.value];
    store(sessionStorage, "draft", mayHavePassword(this.editor.text) ? [] : draft);
  }

  private save(): void {
    if (this.sideBar.save(this.editor.text)) return;
    this.show([
      { element: problem("It is not saved: it is empty, has a password, or is too large.") },
    ]);
  }

  /** In place of all frames but those of scripts that are running. */
  private show(views: View[]): void {
    const running = new Set<View>([...this.runs.values()].flat());
    for (const view of this.shown.filter((each) => !running.has(each))) {
      view.dispose?.();
      view.element.remove();
    }
    this.shown = [...views, ...this.shown.filter((each) => running.has(each))];
    this.output.prepend(...views.map(({ element }) => element));
    this.output.scrollTop = 0;
  }

  private begin(): Span[] {
    const spans = splitStatements(this.editor.text);
    this.editor.mark();
    this.editor.hideSuggestions();
    if (spans.length > 0) this.sideBar.remember(this.editor.text);
    return spans;
  }

  private marker(span: Span, prefix = ""): (error: unknown) => void {
    const script = this.editor.text;
    return (error) => {
      if (!(error instanceof ServerError && error.position) || this.editor.text !== script) return;
      const { line, column } = error.position;
      const own = { line, column: Math.max(1, column - (line === 1 ? prefix.length : 0)) };
      this.editor.mark({ message: error.message, position: own, offset: span.offset });
    };
  }

  private watch(): void {
    const [span, another] = this.begin();
    if (!span) return;
    if (another) return this.show([{ element: problem("Only one statement can be watched.") }]);
    const frame = new Frame(span.text);
    this.show([frame]);
    frame.show(
      new LiveView({ text: span.text, parameters: this.parameters.value }, this.marker(span)),
    );
  }

  private async run(mode: Mode): Promise<void> {
    const parameters = this.parameters.value;
    const key = JSON.stringify([mode, this.editor.text, parameters]);
    if (this.runs.has(key)) return;
    if (this.runs.size === MAX_RUNS)
      return this.show([{ element: problem("Wait for a statement below to end, or cancel one.") }]);
    const prefix = mode && `${mode} `;
    const steps = this.begin().map((span) => ({
      span,
      frame: new Frame(span.text),
      mark: this.marker(span, prefix),
    }));
    if (steps.length === 0) return;
    const frames = steps.map(({ frame }) => frame);
    for (const frame of frames) frame.say("Waiting for the statements before it.");
    this.show(frames);
    this.runs.set(key, frames);
    const blank = (word: string): string => word.replace(/\S/g, " ");
    const { database } = this.catalog.status;
    for (const [place, { span, frame, mark }] of steps.entries()) {
      const text = mode ? prefix + span.text.replace(/^(EXPLAIN|PROFILE)\b/i, blank) : span.text;
      try {
        await frame.run({ text, parameters, database });
      } catch (error) {
        mark(error);
        for (const later of frames.slice(place + 1))
          later.say("Not run, as an earlier statement did not succeed.");
        if (steps.length > 1) frame.element.scrollIntoView({ block: "nearest" });
        break;
      }
    }
    this.runs.delete(key);
    await this.catalog.refresh();
  }
}
