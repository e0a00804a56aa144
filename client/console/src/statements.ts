// What the console needs to know of Cypher's text.

const INERT = /'(?:\\[^]|[^'\\])*'?|"(?:\\[^]|[^"\\])*"?|`[^`]*`?|\/\/.*|\/\*[^]*?(?:\*\/|$)/g;

/** Of the same length. Comments become spaces, and strings and quoted names underscores. */
export function bareText(text: string): string {
  return text.replace(INERT, (part) => (part.startsWith("/") ? " " : "_").repeat(part.length));
}

export interface Span {
  text: string;
  offset: number;
}

/** Those between semicolons that are more than space and comments. */
export function splitStatements(script: string): Span[] {
  return [...bareText(script).matchAll(/[^;\s][^;]*/g)].map(({ index, 0: bare }) => ({
    text: script.slice(index, index + bare.length).trimEnd(),
    offset: index,
  }));
}

export function hasOrder(text: string): boolean {
  return /\bORDER\s+BY\b/i.test(bareText(text));
}

/** Such a text is never stored in the browser. */
export function mayHavePassword(text: string): boolean {
  return /\bPASSWORD\b/i.test(bareText(text));
}
