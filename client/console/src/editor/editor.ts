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

export class Editor {
  private readonly view: EditorView;

  constructor(catalog: Catalog, run: () => void) {
    // Enter is for a new line: a variable is often the start of a keyword too.
    const keys = [
      { key: "Mod-Enter", run: () => (run(), true) },
      { key: "Enter", run: insertNewlineAndIndent },
      { key: "Tab", run: acceptCompletion },
    ];
    this.view = new EditorView({
      extensions: [
        Prec.highest(keymap.of(keys)),
        cypher,
        autocompletion({ override: [(context) => complete(catalog, context)], icons: false }),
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

  /** Underlines the word at a place, or nothing. */
  mark(fault?: { message: string; position?: Position }): void {
    const { state } = this.view;
    const at = fault?.position;
    const marks = [];
    if (at && at.line <= state.doc.lines) {
      const line = state.doc.line(at.line);
      // The server counts code points.
      const from = line.from + [...line.text].slice(0, at.column - 1).join("").length;
      const to = state.wordAt(from)?.to ?? Math.min(from + 1, line.to);
      marks.push({ from, to, severity: "error" as const, message: fault.message });
    }
    this.view.dispatch(setDiagnostics(state, marks));
  }
}
