// Which labels each type joins, as a picture, with the properties, indexes and constraints.
import type { EventObjectNode } from "cytoscape";
import { query } from "../api";
import type { Catalog } from "../catalog";
import { colorOf } from "../colors";
import { el, fill, problem, type View } from "../dom";
import { count, cypherName, shortened } from "../format";
import { Canvas, type Shape } from "../results/canvas";
import { tableOf } from "../results/table";
import { textOf } from "../values";

const SAMPLE = 10_000;
const MAX_NAMES = 100;
const MAX_ROWS = 500;

async function arrowsOf(type: string, signal: AbortSignal): Promise<Shape[]> {
  const text = `MATCH (a)-[:${cypherName(type)}]->(b) WITH a, b LIMIT ${SAMPLE}
    UNWIND labels(a) AS source UNWIND labels(b) AS target RETURN DISTINCT source, target`;
  const { rows } = await query({ text }, MAX_NAMES, signal);
  return rows.map(([source = null, target = null]) => ({
    id: JSON.stringify([source, type, target]),
    source: `:${textOf(source)}`,
    target: `:${textOf(target)}`,
    caption: shortened(type, 30),
  }));
}

export class SchemaPage implements View {
  private readonly canvas = new Canvas(130);
  private readonly stopper = new AbortController();
  private readonly details = el("aside", "details");
  readonly element: HTMLElement;

  constructor(catalog: Catalog) {
    const note = `Arrows and properties come from samples of ${count(SAMPLE)}.`;
    this.canvas.element.append(el("div", "legend muted", note), this.details);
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
      .slice(0, MAX_NAMES);
    const shapes: Shape[] = labels.map(([name, amount]) => ({
      id: `:${name}`,
      caption: `${shortened(name, 30)} (${count(amount)})`,
      color: colorOf(name),
      size: 28 + 8 * Math.log10(amount),
    }));
    const drawn = new Set<string | undefined>(shapes.map(({ id }) => id));
    for (const type of Object.keys(catalog.status.types).slice(0, MAX_NAMES)) {
      const arrows = await arrowsOf(type, this.stopper.signal);
      shapes.push(...arrows.filter(({ source, target }) => drawn.has(source) && drawn.has(target)));
    }
    this.stopper.signal.throwIfAborted();
    this.canvas.add(shapes);
  }
}
