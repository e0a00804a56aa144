// A force-directed layout that works in slices, so that the page goes on answering.
import {
  forceCollide,
  forceLink,
  forceManyBody,
  forceSimulation,
  forceX,
  forceY,
  type SimulationNodeDatum,
} from "d3-force";

const SLICE_MS = 25;
const LARGE_GRAPH = 1000;

export interface Body extends SimulationNodeDatum {
  id: string;
}

/** Sets `x` and `y` of the bodies that have no `fx` and `fy`. `aspect` is width over height. */
export async function layOut(
  bodies: Body[],
  links: { source: string; target: string }[],
  { length, aspect, signal }: { length: number; aspect: number; signal: AbortSignal },
): Promise<void> {
  const isLarge = bodies.length > LARGE_GRAPH;
  const ticks = isLarge ? 100 : 300;
  const simulation = forceSimulation(bodies)
    .stop()
    .alphaDecay(1 - 0.001 ** (1 / ticks))
    .force(
      "link",
      forceLink<Body, (typeof links)[number]>(links)
        .id(({ id }) => id)
        .distance(length),
    )
    .force(
      "charge",
      forceManyBody()
        .strength((isLarge ? -2.5 : -5) * length)
        .theta(isLarge ? 1.5 : 0.9),
    )
    .force("x", forceX().strength(0.06 / aspect))
    .force("y", forceY().strength(0.06 * aspect));
  if (!isLarge) simulation.force("collide", forceCollide(0.4 * length));
  for (let tick = 0, end = performance.now() + SLICE_MS; tick < ticks; ++tick) {
    simulation.tick();
    if (performance.now() < end) continue;
    await new Promise((resume) => setTimeout(resume));
    signal.throwIfAborted();
    end = performance.now() + SLICE_MS;
  }
}
