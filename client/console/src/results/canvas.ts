// A drawing of nodes and arrows, for results and for the schema.
import cytoscape from "cytoscape";
import fcose from "cytoscape-fcose";
import { themeColor } from "../colors";
import { button, el, withTitle } from "../dom";

cytoscape.use(fcose);

const PADDING = 44;
const MOST_STRETCH = 2.2;
const LARGEST_FIT_ZOOM = 1.5;

export interface Shape {
  id: string;
  caption: string;
  color?: string;
  size?: number;
  source?: string;
  target?: string;
}

function styles(): cytoscape.StylesheetJson {
  const text = {
    label: "data(caption)",
    "font-family": getComputedStyle(document.body).fontFamily,
    "min-zoomed-font-size": 5,
  };
  const halo = { "text-outline-color": themeColor("surface"), "text-outline-width": 2 };
  const shape = { width: "data(size)", height: "data(size)", "background-color": "data(color)" };
  const arrow = (color: string): object => ({ "line-color": color, "target-arrow-color": color });
  return [
    {
      selector: "node",
      style: {
        ...text,
        ...halo,
        ...shape,
        color: themeColor("text"),
        "font-size": 14,
        "text-valign": "bottom",
        "text-margin-y": 4,
      },
    },
    {
      selector: "edge",
      style: {
        ...text,
        ...halo,
        ...arrow(themeColor("edge")),
        color: themeColor("muted"),
        "font-size": 9,
      },
    },
    {
      selector: "edge",
      style: {
        width: 1.3,
        "curve-style": "bezier",
        "target-arrow-shape": "triangle",
        "text-rotation": "autorotate",
      },
    },
    { selector: "edge:loop", style: { "control-point-step-size": 56 } },
    { selector: "edge.quiet:unselected", style: { label: "" } },
    {
      selector: "node:selected",
      style: { "border-width": 8, "border-color": "data(color)", "border-opacity": 0.35 },
    },
    { selector: "edge:selected", style: { ...arrow(themeColor("accent")), width: 2.5 } },
  ];
}

export class Canvas {
  private readonly area = el("div", "canvas");
  readonly element = el("div", "drawing", this.area);
  readonly graph = cytoscape({
    container: this.area,
    style: styles(),
    layout: { name: "preset" },
    minZoom: 0.05,
    maxZoom: 4,
  });
  private readonly watcher = new ResizeObserver(() => this.fit());

  constructor(private readonly edgeLength: number) {
    const zoom = (factor: number) => (): unknown =>
      this.graph.zoom({
        level: this.graph.zoom() * factor,
        renderedPosition: { x: this.graph.width() / 2, y: this.graph.height() / 2 },
      });
    const tools = [
      withTitle("Zoom in", button("", zoom(1.3), "+")),
      withTitle("Zoom out", button("", zoom(1 / 1.3), "−")),
    ];
    this.element.append(
      el(
        "div",
        "zoom",
        ...tools,
        button("", () => this.fit(), "Fit"),
      ),
    );
    this.area.setAttribute("role", "img");
    this.watcher.observe(this.area);
  }

  /** Those that are there already are left out, and stay where they are. */
  add(shapes: Shape[]): void {
    const old = this.graph.nodes();
    const fixedNodeConstraint = old.map((node) => ({
      nodeId: node.id(),
      position: { ...node.position() },
    }));
    const fresh = this.graph.add(
      shapes.filter(({ id }) => !this.graph.hasElementWithId(id)).map((data) => ({ data })),
    );
    const edges = this.graph.edges();
    edges.toggleClass("quiet", edges.length > 24);
    this.area.setAttribute(
      "aria-label",
      `${this.graph.nodes().length} nodes, ${edges.length} relationships`,
    );
    if (fresh.nodes().empty()) return;
    if (edges.empty()) {
      this.graph.layout({ name: "grid", condense: true, nodeDimensionsIncludeLabels: true }).run();
      return this.fit();
    }
    fresh.nodes().forEach((node, place) => {
      const near = node.neighborhood().nodes().intersection(old).nodes()[0]?.position() ?? {
        x: 0,
        y: 0,
      };
      node.position({
        x: near.x + this.edgeLength * Math.cos(place),
        y: near.y + this.edgeLength * Math.sin(place),
      });
    });
    const options: fcose.FcoseLayoutOptions = {
      name: "fcose",
      animate: false,
      fit: false,
      quality: "proof",
      nodeDimensionsIncludeLabels: true,
      idealEdgeLength: this.edgeLength,
      nodeRepulsion: 6000,
      ...(old.empty() ? {} : { randomize: false, fixedNodeConstraint }),
    };
    this.graph.layout(options).run();
    if (old.empty()) this.widen();
    this.fit();
  }

  dispose(): void {
    this.watcher.disconnect();
    this.graph.destroy();
  }

  /** A layout comes out round or at any angle, and a screen is wide. */
  private widen(): void {
    const nodes = this.graph.nodes();
    const { w, h } = nodes.boundingBox();
    const wanted = (this.area.clientWidth / this.area.clientHeight || 1) / Math.max(w / h, h / w);
    const stretch = Math.min(Math.max(wanted, 1), MOST_STRETCH);
    nodes.positions((node) => {
      const { x, y } = node.position();
      return h > w ? { x: stretch * y, y: x } : { x: stretch * x, y };
    });
  }

  private fit(): void {
    this.graph.resize().fit(undefined, PADDING);
    if (this.graph.zoom() > LARGEST_FIT_ZOOM) this.graph.zoom(LARGEST_FIT_ZOOM).center();
  }
}
