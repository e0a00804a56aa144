// A CSV file as nodes or relationships, in one transaction, after a look at its first rows.
import type { Statement } from "../api";
import type { Catalog } from "../catalog";
import { el, fill, problem, type Child, type View } from "../dom";
import { bytes, count, cypherName } from "../format";
import { Frame } from "../results/frame";
import { tableOf } from "../results/table";
import { firstMisfit, guessType, readCsv, TYPES, type CsvTable, type TypeName } from "./csv_table";

const MAX_FILE_BYTES = 20 << 20;
const PREVIEW_ROWS = 10;

function select(names: string[], chosen?: string): HTMLSelectElement {
  return el("select", "", ...names.map((name) => new Option(name, name, false, name === chosen)));
}

function input(value = ""): HTMLInputElement {
  return Object.assign(el("input"), { value, required: true });
}

function field(name: string, control: HTMLElement): HTMLElement {
  control.ariaLabel = name;
  return el("label", "", name, control);
}

function fieldset(...fields: Child[]): HTMLFieldSetElement {
  return el("fieldset", "", ...fields);
}

/** Which stored node a column of the file names. */
class Endpoint {
  readonly column: HTMLSelectElement;
  readonly label = input();
  readonly key = input("id");

  constructor(
    readonly name: string,
    columns: string[],
    place: number,
  ) {
    this.column = select(columns, columns[place]);
  }

  get fields(): HTMLElement[] {
    const { name } = this;
    return [
      field(`${name} column`, this.column),
      field(`${name} label`, this.label),
      field(`${name} property`, this.key),
    ];
  }
}

class ImportForm {
  private readonly types: HTMLSelectElement[];
  private readonly kind = select(["nodes", "relationships"]);
  private readonly name: HTMLInputElement;
  private readonly key: HTMLSelectElement;
  private readonly ends: [Endpoint, Endpoint];
  readonly submit = el("button", "primary", "Import");
  readonly element: HTMLFormElement;

  constructor(
    private readonly table: CsvTable,
    fileName: string,
  ) {
    const { columns, rows, encoding } = table;
    this.name = input(fileName.replace(/\.[^.]*$/, ""));
    this.key = select(["(none)", ...columns]);
    this.ends = [new Endpoint("Start", columns, 0), new Endpoint("End", columns, 1)];
    this.types = columns.map((name, place) =>
      Object.assign(select(Object.keys(TYPES), guessType(table, place)), {
        ariaLabel: `Type of ${name}`,
      }),
    );
    const preview = tableOf(columns, rows.slice(0, PREVIEW_ROWS));
    preview
      .querySelectorAll("th")
      .forEach((head, place) => head.append(el("div", "", this.types[place])));
    const forNodes = fieldset(field("Update nodes with the same", this.key));
    const forRelationships = fieldset(...this.ends.flatMap((end) => end.fields));
    const showKind = (): void => {
      forNodes.hidden = this.kind.value !== "nodes";
      forRelationships.hidden = forRelationships.disabled = !forNodes.hidden;
    };
    this.kind.addEventListener("change", showKind);
    showKind();
    this.element = el(
      "form",
      "card",
      el("p", "muted", `${count(rows.length, "row")}, read as ${encoding}`),
      preview,
      fieldset(field("Rows become", this.kind), field("Label or type", this.name)),
      forNodes,
      forRelationships,
      el("p", "", this.submit),
    );
  }

  /** Throws if a text does not fit the type of its column. */
  statement(): Statement {
    const { columns, rows } = this.table;
    const values = this.types.map(({ value }, place) => {
      const misfit = firstMisfit(this.table, place, value as TypeName);
      const where = `Row ${misfit + 1}, column "${columns[place]}"`;
      if (misfit >= 0)
        throw new Error(`${where}: "${rows[misfit]?.[place]}" is not of the type ${value}.`);
      return `${TYPES[value as TypeName].cast}(row[${place}])`;
    });
    const map = (except: number[]): string =>
      `{${columns.flatMap((name, place) => (except.includes(place) ? [] : `${cypherName(name)}: ${values[place]}`)).join(", ")}}`;
    const name = cypherName(this.name.value);
    const key = this.key.selectedIndex - 1;
    let text = `UNWIND $rows AS row CREATE (:${name} ${map([])})`;
    if (this.kind.value === "relationships") {
      const matches = this.ends.map(({ name: end, column, label, key: property }) => {
        const value = values[column.selectedIndex];
        return `OPTIONAL MATCH (${end}Node:${cypherName(label.value)} {${cypherName(property.value)}: ${value}})
          CALL apoc.util.validate(${end}Node IS NULL, 'Row %s has no ${end.toLowerCase()} node.', [place + 1])`;
      });
      const properties = map(this.ends.map(({ column }) => column.selectedIndex));
      text = `UNWIND range(0, size($rows) - 1) AS place WITH place, $rows[place] AS row ${matches.join(" ")}
        CREATE (StartNode)-[:${name} ${properties}]->(EndNode)`;
    } else if (key >= 0) {
      text = `UNWIND $rows AS row MERGE (n:${name} {${cypherName(columns[key] ?? "")}: ${values[key]}}) SET n += ${map([key])}`;
    }
    return {
      text,
      parameters: JSON.stringify({ rows: rows.map((row) => row.map((each) => each || null)) }),
    };
  }
}

export class ImportPage implements View {
  private readonly body = el("div");
  private readonly outcome = el("div");
  private readonly chooser = Object.assign(el("input"), { type: "file", accept: ".csv,.tsv,.txt" });
  readonly element = el(
    "div",
    "import-page",
    el("div", "card", field("CSV file", this.chooser)),
    this.body,
    this.outcome,
  );

  constructor(private readonly catalog: Catalog) {
    this.chooser.addEventListener("change", () => {
      fill(this.body);
      fill(this.outcome);
      const [file] = this.chooser.files ?? [];
      if (file) this.preview(file).catch((error: unknown) => fill(this.outcome, problem(error)));
    });
  }

  get isRunning(): boolean {
    return this.chooser.disabled;
  }

  private async preview(file: File): Promise<void> {
    if (file.size > MAX_FILE_BYTES)
      throw new Error(
        `The console takes files of up to ${bytes(MAX_FILE_BYTES)}. Use nexus import.`,
      );
    const form = new ImportForm(readCsv(new Uint8Array(await file.arrayBuffer())), file.name);
    form.element.addEventListener("submit", (event) => {
      event.preventDefault();
      this.run(form).catch((error: unknown) => fill(this.outcome, problem(error)));
    });
    fill(this.body, form.element);
  }

  /** After a success the form is gone, so that a second click cannot import the file again. */
  private async run(form: ImportForm): Promise<void> {
    const statement = { ...form.statement(), database: this.catalog.status.database };
    const frame = new Frame(statement.text);
    fill(this.outcome, frame.element);
    form.submit.disabled = this.chooser.disabled = true;
    const isDone = await frame.run(statement).then(
      () => true,
      () => false,
    );
    form.submit.disabled = this.chooser.disabled = false;
    if (!isDone) return;
    fill(this.body);
    this.chooser.value = "";
    await this.catalog.refresh();
  }
}
