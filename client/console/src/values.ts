// The values of the JSON API's tagged form.
import { cypherName } from "./format";

/** As the server wrote it: a double would round large integers, and take 1.0 for 1. */
export class Numeral {
  constructor(readonly text: string) {}

  toJSON(): unknown {
    return { $number: this.text };
  }
}

export type Value = null | boolean | string | number | Numeral | Value[] | Properties;
export interface Properties {
  [key: string]: Value;
}

export interface GraphNode {
  id: number;
  labels: string[];
  properties: Properties;
}

export interface Relationship {
  id: number;
  type: string;
  start: number;
  end: number;
  properties: Properties;
}

export interface Subgraph {
  nodes: GraphNode[];
  relationships: Relationship[];
}

export function parseJson(text: string): unknown {
  return JSON.parse(text, (_key, value: unknown, context?: { source?: string }) => {
    const source = context?.source;
    return typeof value === "number" && source && source !== String(value)
      ? new Numeral(source)
      : value;
  });
}

export function numberOf(value: Value | undefined): number {
  return Number(value instanceof Numeral ? value.text : value);
}

export function isNumber(value: Value): value is number | Numeral {
  return typeof value === "number" || value instanceof Numeral;
}

/** For a wrapped value, its tag and its content. */
function unwrap(value: Value): [string, Value] | [] {
  if (value === null || typeof value !== "object" || Array.isArray(value) || isNumber(value))
    return [];
  const [first, second] = Object.entries(value);
  return first && !second && first[0].startsWith("$") ? [first[0].slice(1), first[1]] : [];
}

export function nodeIn(value: Value): GraphNode | undefined {
  const [tag, content] = unwrap(value);
  return tag === "node" ? (content as unknown as GraphNode) : undefined;
}

/** The nodes and relationships anywhere in a value, each once. */
export function subgraphOf(root: Value): Subgraph {
  const nodes = new Map<number, GraphNode>();
  const relationships = new Map<number, Relationship>();
  const add = (part: Partial<Subgraph>): void => {
    for (const node of part.nodes ?? []) nodes.set(node.id, node);
    for (const link of part.relationships ?? []) relationships.set(link.id, link);
  };
  const visit = (value: Value): void => {
    const [tag, content] = unwrap(value);
    if (tag === "node") add({ nodes: [content as unknown as GraphNode] });
    else if (tag === "relationship") add({ relationships: [content as unknown as Relationship] });
    else if (tag === "path") add(content as unknown as Subgraph);
    else if (tag === "map") Object.values(content as Properties).forEach(visit);
    else if (!tag && value !== null && typeof value === "object")
      Object.values<Value>(value as Properties).forEach(visit);
  };
  visit(root);
  return { nodes: [...nodes.values()], relationships: [...relationships.values()] };
}

function mapLiteral(map: Properties): string {
  return `{${Object.entries(map)
    .map(([key, value]) => `${cypherName(key)}: ${literalOf(value)}`)
    .join(", ")}}`;
}

function pathLiteral({ nodes, relationships }: Subgraph): string {
  const steps = nodes.map((node, place) => {
    const link = relationships[place];
    const type = link && `[:${cypherName(link.type)}]`;
    return `${literalOf({ $node: node as unknown as Value })}${!link ? "" : link.start === node.id ? `-${type}->` : `<-${type}-`}`;
  });
  return steps.join("");
}

function literalOf(value: Value): string {
  if (value instanceof Numeral) return value.text;
  if (value === null || typeof value !== "object") return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(literalOf).join(", ")}]`;
  const [tag, content = null] = unwrap(value);
  const entity = (names: string[], properties: Properties): string =>
    [
      names.map((name) => `:${cypherName(name)}`).join(""),
      mapLiteral(properties).replace(/^{}$/, ""),
    ]
      .join(" ")
      .trim();
  switch (tag) {
    case undefined:
      return mapLiteral(value);
    case "map":
      return mapLiteral(content as Properties);
    case "node": {
      const node = content as unknown as GraphNode;
      return `(${entity(node.labels, node.properties)})`;
    }
    case "relationship": {
      const link = content as unknown as Relationship;
      return `[${entity([link.type], link.properties)}]`;
    }
    case "path":
      return pathLiteral(content as unknown as Subgraph);
    case "float":
    case "uint":
    case "vector":
      return textOf(content);
    default:
      return `${tag}(${literalOf(content)})`;
  }
}

/** Much as Cypher would write it, but a string without its quotes. */
export function textOf(value: Value): string {
  return typeof value === "string" ? value : literalOf(value);
}
