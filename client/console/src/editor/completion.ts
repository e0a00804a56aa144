import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import { syntaxTree } from "@codemirror/language";
import type { Catalog } from "../catalog";
import { cypherName } from "../format";
import { KEYWORDS } from "./language";

function choices(words: string[], detail: string, spell = (word: string) => word): Completion[] {
  return words.map((label) => ({ label, detail, apply: spell(label) }));
}

function innermostBracket(text: string): string | undefined {
  const open: string[] = [];
  for (const [sign] of text.replace(/'[^']*'|"[^"]*"|`[^`]*`/g, "").matchAll(/[()[\]{}]/g)) {
    if ("([{".includes(sign)) open.push(sign);
    else open.pop();
  }
  return open.pop();
}

function namesIn(json: string): string[] {
  try {
    return Object.keys(JSON.parse(json) as object);
  } catch {
    return [];
  }
}

export function complete(
  catalog: Catalog,
  parameters: string,
  context: CompletionContext,
): CompletionResult | null {
  if (["string", "comment"].includes(syntaxTree(context.state).resolveInner(context.pos, -1).name))
    return null;
  const typed = context.state.sliceDoc(Math.max(0, context.pos - 5000), context.pos);
  const word = /[\p{L}\p{N}_]*$/u.exec(typed.slice(-200))?.[0] ?? "";
  const before = typed.slice(0, typed.length - word.length);
  const offer = (options: Completion[], length = word.length): CompletionResult => ({
    from: context.pos - length,
    options,
  });

  const procedure = /\bCALL\s+([\w.]*)$/i.exec(typed)?.[1];
  if (procedure !== undefined)
    return offer(choices(catalog.procedures, "procedure"), procedure.length);
  if (before.endsWith("$")) return offer(choices(namesIn(parameters), "parameter", cypherName));
  if (/^\d/.test(word)) return null;
  const bracket = innermostBracket(before);
  if (/[:|&]$/.test(before) && bracket !== "{") {
    const { labels, types } = catalog.status;
    return offer(
      bracket === "["
        ? choices(Object.keys(types), "type", cypherName)
        : choices(Object.keys(labels), "label", cypherName),
    );
  }
  if (/[\p{L}_`)]\d*\.$/u.test(before)) return offer(choices(catalog.keys, "property", cypherName));
  // A single letter is mostly a variable.
  if (word.length < 2 && !context.explicit) return null;
  return offer([
    ...choices(KEYWORDS, "").map((each) => ({ ...each, boost: 1 })),
    ...choices(catalog.functions, "function"),
  ]);
}
