// A drawing of nodes and arrows, for results and for the schema.
import cytoscape from "cytoscape";
import { themeColor } from "../colors";
import { button, el, withTitle } from "../dom";
import { download } from "./downloads";
import { layOut, type Body } from "./layout";

const PADDING = 44;
const LARGEST_FIT_ZOOM = 1.5;
/** A smaller graph is drawn as fast without WebGL, and more sharply. */
const LEAST_FOR_WEBGL = 1000;
const FAR_ZOOM = 0.13;
const ZOOM_PAUSE_MS = 150;
const SHAPES_AT_ONCE = 1000;
const STEPS: Record<string, number> = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };
const darkness = matchMedia("(prefers-color-scheme: dark)");

function hasWebGl(): boolean {
  const context = el("canvas").getContext("webgl2");
  context?.getExtension("WEBGL_lose_context")?.loseContext();
  return context !== null;
}

export interface Shape {
  id: string;
  caption: string;
  color?: string;
  size?: number;
  source?: string;
  target?: string;
}

/** From far away, shapes are drawn larger, or they could not be seen. */
function styles(isFar = false): cytoscape.StylesheetJson {
  const text = {
    label: "data(caption)",
    "font-family": getComputedStyle(document.body).fontFamily,
    "min-zoomed-font-size": 5,
  };
  const halo = { "text-outline-color": themeColor("surface"), "text-outline-width": 2 };
  const size = isFar ? 76 : "data(size)";
  const shape = { width: size, height: size, "background-color": "data(color)" };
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
        width: isFar ? 6 : 1.3,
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
    {
      selector: "edge:selected",
      style: { ...arrow(themeColor("accent")), width: isFar ? 12 : 2.5 },
    },
  ];
}

export class Canvas {
  private readonly area = el("div", "canvas");
  readonly element = el("div", "drawing", this.area);
  readonly graph: cytoscape.Core;
  private readonly stopper = new AbortController();
  private work = Promise.resolve();
  /** Once the user has moved the view, a change of size leaves it. */
  private isMoved = false;
  private isFar = false;
  private readonly watcher = new ResizeObserver(() => {
    if (this.area.clientWidth === 0) return;
    if (this.isMoved) this.graph.resize();
    else this.fit();
  });

  /** `size` is about how many shapes it will get. With more than `namedArrows`, none has a name. */
  constructor(
    private readonly options: { edgeLength: number; namedArrows: number; size?: number },
  ) {
    const webgl = (options.size ?? 0) >= LEAST_FOR_WEBGL && hasWebGl();
    this.graph = cytoscape({
      container: this.area,
      style: styles(),
      layout: { name: "preset" },
      minZoom: 0.01,
      maxZoom: 4,
      ...{ renderer: { name: "canvas", webgl } },
      textureOnViewport: !webgl && (options.size ?? 0) >= LEAST_FOR_WEBGL,
    });
    this.graph.on("dragpan scrollzoom pinchzoom drag", () => (this.isMoved = true));
    const { signal } = this.stopper;
    darkness.addEventListener("change", () => this.restyle(), { signal });
    let pause: number | undefined;
    this.graph.on("zoom", () => {
      clearTimeout(pause);
      pause = window.setTimeout(
        () => signal.aborted || this.element.ariaBusy || this.suitZoom(),
        ZOOM_PAUSE_MS,
      );
    });
    const zoom = (factor: number) => (): void => {
      this.isMoved = true;
      this.graph.zoom({
        level: this.graph.zoom() * factor,
        renderedPosition: { x: this.graph.width() / 2, y: this.graph.height() / 2 },
      });
    };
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
        withTitle(
          "Download",
          button("", () => this.download(), "PNG"),
        ),
      ),
    );
    this.area.setAttribute("role", "img");
    this.area.tabIndex = 0;
    this.area.addEventListener("keydown", (event) => this.takeKey(event));
    this.watcher.observe(this.area);
  }

  /** Those that are there already are left out, and stay where they are. */
  add(shapes: Shape[]): Promise<void> {
    const done = this.work.then(() => this.place(shapes));
    this.work = done.catch(() => undefined);
    return done;
  }

  dispose(): void {
    this.stopper.abort();
    this.watcher.disconnect();
    this.graph.destroy();
  }

  private async place(shapes: Shape[]): Promise<void> {
    const { signal } = this.stopper;
    signal.throwIfAborted();
    const fresh = shapes.filter(({ id }) => !this.graph.hasElementWithId(id));
    const bodies = new Map<string, Body>();
    for (const node of this.graph.nodes()) {
      const { x, y } = node.position();
      bodies.set(node.id(), { id: node.id(), fx: x, fy: y });
    }
    const links = fresh.flatMap(({ source, target }) =>
      source && target ? [{ source, target }] : [],
    );
    const { edgeLength, namedArrows } = this.options;
    for (const [turn, { source, target }] of links.entries()) {
      const { fx, fy } = bodies.get(source) ?? bodies.get(target) ?? {};
      const id = bodies.has(source) ? target : source;
      if (bodies.has(id) || typeof fx !== "number" || typeof fy !== "number") continue;
      bodies.set(id, {
        id,
        x: fx + edgeLength * Math.cos(turn),
        y: fy + edgeLength * Math.sin(turn),
      });
    }
    for (const { id, source } of fresh) if (!source && !bodies.has(id)) bodies.set(id, { id });
    const aspect = Math.sqrt(this.area.clientWidth / this.area.clientHeight) || 1;
    this.element.ariaBusy = "true";
    await layOut([...bodies.values()], links, { length: edgeLength, aspect, signal });

    // A change of style is cheap only before the shapes are there.
    const heights = [...bodies.values()].map(({ y = 0 }) => y);
    if (this.graph.elements().empty() && this.area.clientHeight > 0)
      this.suitZoom(this.area.clientHeight / Math.abs(Math.max(...heights) - Math.min(...heights)));
    const isQuiet = this.graph.edges().length + links.length > namedArrows;
    this.graph.edges().toggleClass("quiet", isQuiet);
    for (let first = 0; first < fresh.length; first += SHAPES_AT_ONCE) {
      if (first > 0) await new Promise((resume) => setTimeout(resume));
      signal.throwIfAborted();
      this.graph.add(
        fresh.slice(first, first + SHAPES_AT_ONCE).map((data) => {
          const { x = 0, y = 0 } = bodies.get(data.id) ?? {};
          return { data, position: { x, y }, classes: isQuiet ? "quiet" : "" };
        }),
      );
    }
    if (links.length < fresh.length) this.fit();
    this.element.ariaBusy = null;
    this.area.ariaLabel = `${this.graph.nodes().length} nodes, ${this.graph.edges().length} relationships`;
  }

  /** The arrows select each node and relationship in turn, and Enter is a double click. */
  private takeKey(event: KeyboardEvent): void {
    const selected = this.graph.elements(":selected");
    if (event.key === "Enter") selected.emit("dbltap");
    const step = STEPS[event.key];
    const all = this.graph.elements().toArray();
    if (!step || all.length === 0) return;
    event.preventDefault();
    const place = all.findIndex((each) => each.selected());
    const next = all.at((place < 0 ? Math.min(step, 0) : place + step) % all.length);
    selected.unselect();
    next?.select().emit("tap");
    if (this.isMoved) this.graph.center(next);
  }

  private download(): void {
    const size = { maxWidth: 3000, maxHeight: 3000 };
    download(
      "graph.png",
      this.graph.png({ output: "blob", full: true, bg: themeColor("surface"), ...size }),
    );
  }

  private suitZoom(zoom = this.graph.zoom()): void {
    const wasFar = this.isFar;
    this.isFar = zoom < FAR_ZOOM;
    if (this.isFar !== wasFar) this.restyle();
  }

  private restyle(): void {
    this.graph.style(styles(this.isFar));
  }

  private fit(): void {
    this.isMoved = false;
    this.graph.resize().fit(undefined, PADDING);
    if (this.graph.zoom() > LARGEST_FIT_ZOOM) this.graph.zoom(LARGEST_FIT_ZOOM).center();
  }
}
