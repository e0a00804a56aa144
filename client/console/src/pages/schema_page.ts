// Which labels each type joins, as a picture, with the properties, indexes and constraints.
import type { EventObjectNode } from "cytoscape";
import { query } from "../api";
import type { Catalog } from "../catalog";
import { colorOf } from "../appearance";
import { el, fill, problem, type View } from "../dom";
import { count, cypherName, shortened } from "../format";
import { Canvas, type Shape } from "../results/canvas";
import { tableOf } from "../results/table";
import { textOf, type Value } from "../values";

const SAMPLE = 10_000;
const MAX_LABELS = 300;
const MAX_ARROWS = 2000;
const MAX_ROWS = 500;
const ARROWS = `MATCH (a)-[r]->(b) WITH DISTINCT labels(a) AS sources, type(r) AS type, labels(b) AS targets
  UNWIND sources AS source UNWIND targets AS target RETURN DISTINCT source, type, target`;

function arrowOf([source = null, type = null, target = null]: Value[]): Shape {
  return {
    id: JSON.stringify([source, type, target]),
    source: `:${textOf(source)}`,
    target: `:${textOf(target)}`,
    caption: shortened(textOf(type), 30),
  };
}

export class SchemaPage implements View {
  private readonly canvas = new Canvas({ edgeLength: 190, namedArrows: MAX_ARROWS });
  private readonly note = el("div", "legend muted", "Reading the relationships…");
  private readonly stopper = new AbortController();
  private readonly details = el("aside", "details");
  readonly element: HTMLElement;

  constructor(catalog: Catalog) {
    this.canvas.element.append(this.note, this.details);
    this.canvas.graph.on("tap", "node", (event: EventObjectNode) =>
      this.describe(event.target.id().slice(1)),
    );
    this.canvas.graph.on("unselect", () => fill(this.details));
    const lists = el(
      "div",
      "lists",
      this.listing(
        "Indexes",
        "SHOW INDEXES YIELD name, type, labelsOrTypes AS on, properties, state",
      ),
      this.listing(
        "Constraints",
        "SHOW CONSTRAINTS YIELD name, type, labelsOrTypes AS on, properties",
      ),
    );
    this.element = el("div", "schema-page", el("div", "card", this.canvas.element), lists);
    this.draw(catalog).catch((error: unknown) => fill(this.details, problem(error)));
  }

  dispose(): void {
    this.stopper.abort();
    this.canvas.dispose();
  }

  private listing(title: string, text: string, tag: "section" | "div" = "section"): HTMLElement {
    const body = el("div", "body");
    query({ text }, MAX_ROWS, this.stopper.signal).then(
      ({ columns, rows }) =>
        fill(body, rows.length > 0 ? tableOf(columns, rows) : el("p", "empty", "None.")),
      (error: unknown) => fill(body, problem(error)),
    );
    return el(tag, tag === "section" ? "card" : "", el("h3", "", title), body);
  }

  private describe(label: string): void {
    const text = `MATCH (n:${cypherName(label)}) WITH n LIMIT ${SAMPLE} UNWIND keys(n) AS property
      RETURN property, count(*) AS nodes ORDER BY nodes DESC, property`;
    fill(this.details, this.listing(label, text, "div"));
  }

  private async draw(catalog: Catalog): Promise<void> {
    await catalog.refresh();
    const labels = Object.entries(catalog.status.labels)
      .sort(([, one], [, other]) => other - one)
      .slice(0, MAX_LABELS);
    const shapes: Shape[] = labels.map(([name, amount]) => ({
      id: `:${name}`,
      caption: `${shortened(name, 30)} (${count(amount)})`,
      color: colorOf(name),
      size: 28 + 8 * Math.log10(amount || 1),
    }));
    const drawn = new Set<string | undefined>(shapes.map(({ id }) => id));
    const { rows, truncated } = await query({ text: ARROWS }, MAX_ARROWS, this.stopper.signal);
    const arrows = rows
      .map(arrowOf)
      .filter(({ source, target }) => drawn.has(source) && drawn.has(target));
    const isCut = truncated === true || labels.length < Object.keys(catalog.status.labels).length;
    await this.canvas.add([...shapes, ...arrows]);
    this.note.textContent = `${isCut ? "Only a part is drawn. " : ""}Properties come from samples of ${count(SAMPLE)}.`;
  }
}
