import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
  closeCompletion,
} from "@codemirror/autocomplete";
import {
  defaultKeymap,
  history,
  historyKeymap,
  insertNewlineAndIndent,
} from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { Prec } from "@codemirror/state";
import { EditorView, keymap, lineNumbers, placeholder } from "@codemirror/view";
import type { Position } from "../api";
import type { Catalog } from "../catalog";
import { complete } from "./completion";
import { cypher } from "./language";

function isHeldRunKey({ repeat, key, ctrlKey, metaKey }: KeyboardEvent): boolean {
  return repeat && key === "Enter" && (ctrlKey || metaKey);
}

export class Editor {
  private readonly view: EditorView;

  constructor(catalog: Catalog, page: { run(): void; changed(): void; parameters(): string }) {
    // Enter is for a new line: a variable is often the start of a keyword too.
    const keys = [
      { key: "Mod-Enter", run: () => (page.run(), true) },
      { key: "Enter", run: insertNewlineAndIndent },
      { key: "Tab", run: acceptCompletion },
    ];
    this.view = new EditorView({
      extensions: [
        Prec.highest(EditorView.domEventHandlers({ keydown: isHeldRunKey })),
        Prec.highest(keymap.of(keys)),
        cypher,
        autocompletion({
          override: [(context) => complete(catalog, page.parameters(), context)],
          icons: false,
        }),
        EditorView.updateListener.of(({ docChanged }) => docChanged && page.changed()),
        history(),
        lineNumbers(),
        bracketMatching(),
        closeBrackets(),
        keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap]),
        placeholder("MATCH p = ()-->() RETURN p LIMIT 50"),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": "Cypher" }),
      ],
    });
  }

  get element(): HTMLElement {
    return this.view.dom;
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  set text(insert: string) {
    this.view.dispatch({ changes: { from: 0, to: this.view.state.doc.length, insert } });
  }

  hideSuggestions(): void {
    closeCompletion(this.view);
  }

  /** Underlines the word at a place in the statement that begins at `offset`, or nothing. */
  mark(fault?: { message: string; position: Position; offset: number }): void {
    const { state } = this.view;
    const marks = [];
    const number = fault && state.doc.lineAt(fault.offset).number + fault.position.line - 1;
    if (number && number <= state.doc.lines) {
      const line = state.doc.line(number);
      const start = Math.max(line.from, fault.offset);
      // The server counts code points.
      const before = [...state.sliceDoc(start, line.to)].slice(0, fault.position.column - 1);
      const from = start + before.join("").length;
      const to = state.wordAt(from)?.to ?? Math.min(from + 1, line.to);
      marks.push({ from, to, severity: "error" as const, message: fault.message });
    }
    this.view.dispatch(setDiagnostics(state, marks));
  }
}
