import uPlot from "uplot";
import "uplot/dist/uPlot.min.css";
import { dot, seriesColor, themeColor } from "../colors";
import { el, type View } from "../dom";
import { bytes } from "../format";
import type { Sample } from "./metrics";

const LEAST_SECONDS = 60;
const POWERS_OF_TWO = Array.from({ length: 50 }, (_, power) => 2 ** power);

/** Null where it is not known. */
export type Measure = (now: Sample, before: Sample | undefined) => number | null;

export interface ChartKind {
  title: string;
  format: (amount: number) => string;
  series: Record<string, Measure>;
}

export class Chart implements View {
  private readonly area = el("div", "plot");
  private readonly latest: HTMLElement[];
  private readonly plot: uPlot;
  private readonly watcher = new ResizeObserver(() =>
    this.plot.setSize({ width: this.area.clientWidth, height: this.area.clientHeight }),
  );
  readonly element: HTMLElement;

  constructor(private readonly kind: ChartKind) {
    const names = Object.keys(kind.series);
    this.latest = names.map(() => el("strong"));
    const keys = names.map((name, place) =>
      el("span", "key", dot(seriesColor(place)), el("span", "muted", name), this.latest[place]),
    );
    this.element = el(
      "section",
      "card chart",
      el("h3", "", kind.title),
      el("div", "keys", ...keys),
      this.area,
    );
    const axis = {
      stroke: themeColor("muted"),
      grid: { stroke: themeColor("line"), width: 1 },
      ticks: { show: false },
      font: "11px system-ui",
    };
    const clock = (seconds: number): string => new Date(1000 * seconds).toLocaleTimeString("en-GB");
    const options: uPlot.Options = {
      width: 0,
      height: 0,
      legend: { show: false },
      cursor: { show: false },
      scales: {
        x: { range: (_, first, last) => [Math.min(first, last - LEAST_SECONDS), last] },
        y: { range: (_plot, _least, most) => [0, 1.15 * most || 1] },
      },
      axes: [
        {
          ...axis,
          size: 28,
          space: 90,
          grid: { show: false },
          values: (_, ticks) => ticks.map(clock),
        },
        {
          ...axis,
          size: 64,
          ...(kind.format === bytes && { incrs: POWERS_OF_TWO }),
          values: (_, ticks) => ticks.map(kind.format),
        },
      ],
      series: [
        {},
        ...names.map((_, place) => ({
          stroke: seriesColor(place),
          fill: `${seriesColor(place)}1c`,
          width: 1.75,
          points: { show: false },
        })),
      ],
    };
    this.plot = new uPlot(options, [[]], this.area);
    this.watcher.observe(this.area);
  }

  draw(samples: Sample[]): void {
    const lines = Object.values(this.kind.series).map((measure) =>
      samples.map((sample, place) => measure(sample, samples[place - 1])),
    );
    this.plot.setData([samples.map((sample) => sample.get("time") ?? 0), ...lines]);
    this.latest.forEach((element, place) => {
      const amount = lines[place]?.at(-1);
      element.textContent = typeof amount === "number" ? this.kind.format(amount) : "–";
    });
  }

  dispose(): void {
    this.watcher.disconnect();
    this.plot.destroy();
  }
}
