// A result as a graph. A click shows properties, and a double click brings in the neighbours.
import type { EventObject } from "cytoscape";
import { query } from "../api";
import { captionOf, choose, chosenCaption, colorOf, mainLabel } from "../appearance";
import { dot } from "../colors";
import { button, el, fill, problem, withTitle, type View } from "../dom";
import { count, shortened } from "../format";
import {
  subgraphOf,
  type GraphNode,
  type Properties,
  type Relationship,
  type Subgraph,
} from "../values";
import { Canvas, type Shape } from "./canvas";
import { cellOf } from "./table";

const MAX_NODES = 5000;
const MAX_RELATIONSHIPS = 20_000;
const NEIGHBORS_AT_ONCE = 50;

function shapeOf(node: GraphNode): Shape {
  const caption = shortened(captionOf(node), 24);
  return { id: `n${node.id}`, caption, color: colorOf(mainLabel(node)), size: 26 };
}

function propertyTable(properties: Properties): HTMLElement {
  return el(
    "table",
    "",
    ...Object.entries(properties).map(([key, value]) =>
      el("tr", "", el("th", "", key), cellOf(value)),
    ),
  );
}

export class Explorer implements View {
  private readonly canvas: Canvas;
  private readonly nodes = new Map<string, GraphNode>();
  private readonly relationships = new Map<string, Relationship>();
  private readonly legend = el("div", "legend");
  private readonly details = el("aside", "details");
  private isCut = false;
  readonly element: HTMLElement;

  constructor(
    result: Subgraph,
    private readonly database?: string,
  ) {
    const size = result.nodes.length + result.relationships.length;
    this.canvas = new Canvas({ edgeLength: 80, namedArrows: 40, size });
    this.element = this.canvas.element;
    this.details.ariaLive = "polite";
    this.element.append(this.legend, this.details);
    const idOf = (event: EventObject): string => (event.target as { id?(): string }).id?.() ?? "";
    this.canvas.graph.on("tap", (event) => this.describe(idOf(event)));
    this.canvas.graph.on("dbltap", "node", (event) => void this.expand(idOf(event)));
    void this.attempt(async () => void (await this.add(await this.withEnds(result))));
  }

  dispose(): void {
    this.canvas.dispose();
  }

  private async attempt(work: () => Promise<void>): Promise<void> {
    await work().catch((error: unknown) => fill(this.details, problem(error)));
  }

  private async fetch(
    text: string,
    parameters: object,
    maxRows: number,
  ): Promise<Subgraph & { truncated?: boolean }> {
    const statement = { text, parameters: JSON.stringify(parameters), database: this.database };
    const { rows, truncated } = await query(statement, maxRows);
    return { ...subgraphOf(rows), truncated };
  }

  private async withEnds({ nodes, relationships }: Subgraph): Promise<Subgraph> {
    const missing = new Set(relationships.flatMap(({ start, end }) => [start, end]));
    for (const { id } of nodes) missing.delete(id);
    if (missing.size === 0) return { nodes, relationships };
    const ends = await this.fetch(
      "MATCH (n) WHERE id(n) IN $ids RETURN n",
      { ids: [...missing].slice(0, MAX_NODES + 1) },
      MAX_NODES + 1,
    );
    return { nodes: [...nodes, ...ends.nodes], relationships };
  }

  /** Returns whether it has drawn them all. */
  private async add({ nodes, relationships }: Subgraph): Promise<boolean> {
    const shapes: Shape[] = [];
    for (const node of nodes) {
      const shape = shapeOf(node);
      if (this.nodes.size === MAX_NODES && !this.nodes.has(shape.id)) continue;
      this.nodes.set(shape.id, node);
      shapes.push(shape);
    }
    for (const link of relationships) {
      const [id, source, target] = [`r${link.id}`, `n${link.start}`, `n${link.end}`];
      const hasRoom = this.relationships.size < MAX_RELATIONSHIPS || this.relationships.has(id);
      if (!hasRoom || !this.nodes.has(source) || !this.nodes.has(target)) continue;
      this.relationships.set(id, link);
      shapes.push({ id, source, target, caption: shortened(link.type, 24) });
    }
    const isWhole = shapes.length === nodes.length + relationships.length;
    this.isCut ||= !isWhole;
    this.drawLegend();
    await this.canvas.add(shapes);
    return isWhole;
  }

  private drawLegend(): void {
    const labels = new Map<string | undefined, number>();
    for (const label of [...this.nodes.values()].map(mainLabel))
      labels.set(label, (labels.get(label) ?? 0) + 1);
    const chips = [...labels].map(([label, amount]) => {
      const parts = [dot(colorOf(label)), `${label ?? "no label"} ${count(amount)}`];
      if (label === undefined) return el("span", "chip", ...parts);
      return withTitle(
        "Choose its colour and caption",
        button("chip", () => this.offerChoices(label), ...parts),
      );
    });
    const note = this.isCut ? "Only a part is drawn." : "Double-click a node for its neighbours.";
    fill(this.legend, ...chips, el("span", "muted", note));
  }

  private offerChoices(label: string): void {
    const nodes = [...this.nodes.values()].filter((node) => mainLabel(node) === label);
    const keys = [...new Set(nodes.flatMap(({ properties }) => Object.keys(properties)))].sort();
    const color = Object.assign(el("input"), { type: "color", value: colorOf(label) });
    const options = keys.map((key) => new Option(key, key, false, key === chosenCaption(label)));
    const caption = el("select", "", new Option("automatic", ""), ...options);
    for (const [what, input] of [
      ["colors", color],
      ["captions", caption],
    ] as const) {
      input.addEventListener("change", () => {
        choose(what, label, input.value);
        for (const { id, ...data } of nodes.map(shapeOf))
          this.canvas.graph.getElementById(id).data(data);
        this.drawLegend();
      });
    }
    fill(
      this.details,
      el("h3", "", label),
      el("label", "", "Colour", color),
      el("label", "", "Caption", caption),
    );
    color.focus();
  }

  private describe(id: string, note = ""): void {
    const node = this.nodes.get(id);
    const link = this.relationships.get(id);
    if (link)
      return fill(
        this.details,
        el("h3", "", link.type),
        el("p", "muted", `Relationship ${link.id}`),
        propertyTable(link.properties),
      );
    if (!node) return fill(this.details);
    fill(
      this.details,
      el("h3", "", shortened(captionOf(node), 80)),
      el(
        "p",
        "",
        ...node.labels.map((label) => el("span", "chip", dot(colorOf(label)), label)),
        el("span", "muted", `Node ${node.id}`),
      ),
      propertyTable(node.properties),
      el(
        "p",
        "",
        button("", () => this.expand(id), "Show neighbours"),
        el("span", "muted", note),
      ),
    );
  }

  private expand(id: string): Promise<void> {
    return this.attempt(async () => {
      const node = this.nodes.get(id)?.id;
      const known = [...this.relationships.values()]
        .filter(({ start, end }) => start === node || end === node)
        .map((link) => link.id);
      const text =
        "MATCH (n)-[r]-(other) WHERE id(n) = $node AND NOT id(r) IN $known RETURN r, other";
      const found = await this.fetch(text, { node, known }, NEIGHBORS_AT_ONCE);
      const note = found.truncated ? "It has more." : "All are shown.";
      this.describe(id, (await this.add(found)) ? note : "The drawing is full.");
    });
  }
}
