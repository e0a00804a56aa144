// A result as a graph. A click shows properties, and a double click brings in the neighbours.
import type { EventObject } from "cytoscape";
import { query } from "../api";
import { colorOf, dot } from "../colors";
import { button, el, fill, problem, type View } from "../dom";
import { count, shortened } from "../format";
import {
  captionOf,
  subgraphOf,
  type GraphNode,
  type Properties,
  type Relationship,
  type Subgraph,
} from "../values";
import { Canvas, type Shape } from "./canvas";
import { cellOf } from "./table";

const MAX_NODES = 500;
const MAX_RELATIONSHIPS = 2000;
const NEIGHBORS_AT_ONCE = 50;

async function fetchGraph(
  text: string,
  parameters: object,
  maxRows: number,
): Promise<Subgraph & { truncated?: boolean }> {
  const { rows, truncated } = await query(
    { text, parameters: JSON.stringify(parameters) },
    maxRows,
  );
  return { ...subgraphOf(rows), truncated };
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
  private readonly canvas = new Canvas(36);
  private readonly nodes = new Map<string, GraphNode>();
  private readonly relationships = new Map<string, Relationship>();
  private readonly legend = el("div", "legend");
  private readonly details = el("aside", "details");
  private isCut = false;
  readonly element = this.canvas.element;

  constructor(result: Subgraph) {
    this.element.append(this.legend, this.details);
    const idOf = (event: EventObject): string => (event.target as { id?(): string }).id?.() ?? "";
    this.canvas.graph.on("tap", (event) => this.describe(idOf(event)));
    this.canvas.graph.on("dbltap", "node", (event) => void this.expand(idOf(event)));
    void this.attempt(async () => this.add(await this.withEnds(result)));
  }

  dispose(): void {
    this.canvas.dispose();
  }

  private async attempt(work: () => Promise<void>): Promise<void> {
    await work().catch((error: unknown) => fill(this.details, problem(error)));
  }

  private async withEnds({ nodes, relationships }: Subgraph): Promise<Subgraph> {
    const missing = new Set(relationships.flatMap(({ start, end }) => [start, end]));
    for (const { id } of nodes) missing.delete(id);
    if (missing.size === 0) return { nodes, relationships };
    const ends = await fetchGraph(
      "MATCH (n) WHERE id(n) IN $ids RETURN n",
      { ids: [...missing].slice(0, MAX_NODES + 1) },
      MAX_NODES + 1,
    );
    return { nodes: [...nodes, ...ends.nodes], relationships };
  }

  private add({ nodes, relationships }: Subgraph): void {
    if (this.canvas.graph.destroyed()) return;
    const shapes: Shape[] = [];
    for (const node of nodes) {
      const id = `n${node.id}`;
      if (this.nodes.size === MAX_NODES) this.isCut ||= !this.nodes.has(id);
      else this.nodes.set(id, node);
      if (this.nodes.has(id))
        shapes.push({
          id,
          caption: shortened(captionOf(node), 24),
          color: colorOf(node.labels[0]),
          size: 26,
        });
    }
    for (const link of relationships) {
      const [id, source, target] = [`r${link.id}`, `n${link.start}`, `n${link.end}`];
      if (!this.nodes.has(source) || !this.nodes.has(target)) continue;
      this.isCut ||= this.relationships.size === MAX_RELATIONSHIPS;
      if (this.relationships.size === MAX_RELATIONSHIPS) break;
      this.relationships.set(id, link);
      shapes.push({ id, source, target, caption: shortened(link.type, 24) });
    }
    this.canvas.add(shapes);
    const labels = new Map<string | undefined, number>();
    for (const {
      labels: [label],
    } of this.nodes.values())
      labels.set(label, (labels.get(label) ?? 0) + 1);
    const chips = [...labels]
      .slice(0, 12)
      .map(([label, amount]) =>
        el("span", "chip", dot(colorOf(label)), `${label ?? "no label"} ${count(amount)}`),
      );
    fill(
      this.legend,
      ...chips,
      el(
        "span",
        "muted",
        this.isCut ? "Only a part is drawn." : "Double-click a node for its neighbours.",
      ),
    );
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
      const found = await fetchGraph(text, { node, known }, NEIGHBORS_AT_ONCE);
      this.add(found);
      this.describe(id, found.truncated ? "It has more." : "All are shown.");
    });
  }
}
