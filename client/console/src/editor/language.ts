// Colours Cypher, word by word.
import {
  HighlightStyle,
  StreamLanguage,
  syntaxHighlighting,
  type StringStream,
} from "@codemirror/language";
import { tags } from "@lezer/highlight";

export const KEYWORDS =
  `ALL AND AS ASC BY CALL CASE CONSTRAINT CONSTRAINTS CONTAINS CREATE CSV DELETE DESC DETACH DISTINCT DROP
  EACH ELSE END ENDS EXISTS EXPLAIN FOR FOREACH FROM FULLTEXT HEADERS IF IN INDEX INDEXES IS LIMIT LOAD MATCH MERGE NOT ON
  OPTIONAL OPTIONS OR ORDER PROFILE REMOVE REQUIRE RETURN SET SHOW SKIP STARTS THEN TRANSACTIONS UNION UNIQUE UNWIND VECTOR
  WHEN WHERE WITH XOR YIELD`.split(/\s+/);

const WORD = /^[\p{L}_][\p{L}\p{N}_]*/u;

interface State {
  /** What ends the string or comment that is open. */
  closer: string;
  brackets: string;
  previous: string;
  /** Whether the last word was a label or a type. */
  isInLabels: boolean;
}

function readToCloser(stream: StringStream, state: State): string {
  const style = state.closer === "*/" ? "comment" : "string";
  while (!stream.eol()) {
    if (stream.match(state.closer)) {
      state.closer = "";
      break;
    }
    if (stream.next() === "\\" && style === "string") stream.next();
  }
  return style;
}

function readToken(stream: StringStream, state: State): string | null {
  if (stream.match(/^\/\/.*/)) return "comment";
  if (stream.match(/^(\/\*|["'])/)) {
    state.closer = stream.current().replace("/*", "*/");
    return readToCloser(stream, state);
  }
  if (stream.match(/^\$\w+/)) return "atom";
  if (stream.match(/^\d+(\.\d+)?(e[+-]?\d+)?/i)) return "number";
  if (state.previous !== ":" && stream.match(/^\w+(\.\w+)*(?=\()/, false)) {
    stream.match(/^[\w.]+/);
    return KEYWORDS.includes(stream.current().toUpperCase()) ? "keyword" : "macroName";
  }
  if (stream.match(WORD) || stream.match(/^`[^`]*`?/)) {
    const word = stream.current().toUpperCase();
    const isInMap = state.brackets.endsWith("{");
    if (state.previous === "." || (isInMap && stream.peek() === ":")) return "propertyName";
    if (state.previous === ":" && !isInMap) return "typeName";
    if (/^[|&]$/.test(state.previous) && state.isInLabels) return "typeName";
    if (["TRUE", "FALSE", "NULL"].includes(word)) return "atom";
    if (KEYWORDS.includes(word)) return "keyword";
    return stream.match(/^(\.\w+)*(?=\()/) ? "macroName" : null;
  }
  const sign = stream.next() ?? "";
  if ("([{".includes(sign)) state.brackets += sign;
  if (")]}".includes(sign)) state.brackets = state.brackets.slice(0, -1);
  return "punctuation";
}

const language = StreamLanguage.define<State>({
  startState: () => ({ closer: "", brackets: "", previous: "", isInLabels: false }),
  token(stream, state) {
    if (state.closer) return readToCloser(stream, state);
    if (stream.eatSpace()) return null;
    const style = readToken(stream, state);
    state.previous = stream.current();
    if (style !== "punctuation") state.isInLabels = style === "typeName";
    return style;
  },
  languageData: { commentTokens: { line: "//" } },
});

const styles = HighlightStyle.define([
  { tag: tags.keyword, class: "keyword" },
  { tag: tags.string, class: "string" },
  { tag: [tags.number, tags.atom], class: "constant" },
  { tag: tags.typeName, class: "label" },
  { tag: tags.macroName, class: "callable" },
  { tag: [tags.comment, tags.punctuation], class: "muted" },
]);

export const cypher = [language, syntaxHighlighting(styles)];
