// A CSV file as typed columns.
import Papa from "papaparse";
import { count } from "../format";

/** How a text becomes a value in Cypher, and which texts can. A type that would lose digits fits none. */
export const TYPES = {
  integer: {
    cast: "toInteger",
    fits: (text: string) =>
      /^-?(0|[1-9]\d*)$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text),
  },
  float: {
    cast: "toFloat",
    fits: (text: string) =>
      /^-?((0|[1-9]\d*)(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) &&
      Number.isFinite(Number(text)) &&
      !/^-?\d{16,}$/.test(text),
  },
  boolean: { cast: "toBoolean", fits: (text: string) => /^(true|false)$/i.test(text) },
  date: {
    cast: "date",
    fits: (text: string) =>
      /^\d{4}-\d\d-\d\d$/.test(text) && new Date(text).toJSON()?.startsWith(text),
  },
  string: { cast: "", fits: () => true },
};
export type TypeName = keyof typeof TYPES;

export interface CsvTable {
  columns: string[];
  /** Each has a text for every column. An empty one sets no property. */
  rows: string[][];
  encoding: string;
}

function decoded(bytes: Uint8Array): { text: string; encoding: string } {
  const marks: Record<string, string> = { "255,254": "utf-16le", "254,255": "utf-16be" };
  const encoding = marks[bytes.slice(0, 2).join()] ?? "utf-8";
  try {
    return { text: new TextDecoder(encoding, { fatal: true }).decode(bytes), encoding };
  } catch {
    return { text: new TextDecoder("windows-1252").decode(bytes), encoding: "windows-1252" };
  }
}

/** Throws an error that names the cause. Rows count from 1, after the header. */
export function readCsv(bytes: Uint8Array): CsvTable {
  const { text, encoding } = decoded(bytes);
  if (text.includes("\0")) throw new Error("This is not a text file. Save it as CSV.");
  const [hint = "", delimiter] = /^sep=(.)\r?\n/.exec(text) ?? [];
  const { data, errors } = Papa.parse<string[]>(text.slice(hint.length), {
    delimiter,
    // Lines may end in both ways in one file.
    newline: text.includes("\n") ? "\n" : "\r",
    skipEmptyLines: "greedy",
  });
  const fault = errors.find(({ type }) => type === "Quotes");
  if (fault) throw new Error(`Row ${fault.row}: ${fault.message}.`);
  for (const row of data) row.push((row.pop() ?? "").replace(/\r$/, ""));
  const [header = [], ...rows] = data;
  const columns = header.map((name) => name.trim());
  while (columns.at(-1) === "") columns.pop();
  if (rows.length === 0) throw new Error("The file needs a header and at least one row.");
  for (const [place, name] of columns.entries()) {
    if (!name) throw new Error(`Column ${place + 1} has no name.`);
    if (columns.indexOf(name) < place) throw new Error(`Two columns are called "${name}".`);
  }
  for (const [place, row] of rows.entries()) {
    if (row.length < columns.length || row.splice(columns.length).some(Boolean))
      throw new Error(
        `Row ${place + 1} does not have the ${count(columns.length, "field")} of the first line.`,
      );
  }
  return { columns, rows, encoding };
}

/** The place of the first row whose text is not of that type, or -1. */
export function firstMisfit({ rows }: CsvTable, column: number, type: TypeName): number {
  return rows.findIndex((row) => row[column] && !TYPES[type].fits(row[column]));
}

export function guessType(table: CsvTable, column: number): TypeName {
  const names = Object.keys(TYPES) as TypeName[];
  const isEmpty = table.rows.every((row) => !row[column]);
  return names.find((type) => !isEmpty && firstMisfit(table, column, type) < 0) ?? "string";
}
