// The numeric columns of a result: as lines over a rising first column, or else as bars.
import uPlot from "uplot";
import { dot, seriesColor, themeColor } from "../colors";
import { el, type View } from "../dom";
import { rounded, shortened } from "../format";
import { isNumber, numberOf, textOf, type Value } from "../values";

const MAX_SERIES = 8;

function numericColumns(columns: string[], rows: Value[][]): number[] {
  return [...columns.keys()].filter((place) => {
    const values = rows.map((row) => row[place] ?? null).filter((value) => value !== null);
    return values.length > 0 && values.every(isNumber);
  });
}

/** The first column names the rows, unless it is the only one with numbers. */
function seriesOf(columns: string[], rows: Value[][]): number[] {
  const numeric = numericColumns(columns, rows);
  return (numeric.length > 1 ? numeric.filter((place) => place > 0) : numeric).slice(0, MAX_SERIES);
}

export function canChart(columns: string[], rows: Value[][]): boolean {
  return rows.length > 1 && seriesOf(columns, rows).length > 0;
}

export function resultChart(columns: string[], rows: Value[][]): View {
  const series = seriesOf(columns, rows);
  const namesAt = [...columns.keys()].find((place) => !series.includes(place));
  const names = rows.map((row, place) =>
    namesAt === undefined ? place + 1 : (row[namesAt] ?? null),
  );
  const hasLines = names.every(
    (each, place) => isNumber(each) && (place === 0 || numberOf(each) > numberOf(names[place - 1])),
  );
  const axis = {
    stroke: themeColor("muted"),
    grid: { stroke: themeColor("line"), width: 1 },
    ticks: { show: false },
  };
  const width = 0.8 / series.length;
  const bars = (place: number): uPlot.Series.PathBuilder | undefined =>
    uPlot.paths.bars?.({
      disp: {
        x0: { unit: 1, values: () => rows.map((_, row) => row - 0.4 + place * width) },
        size: { unit: 1, values: () => [width] },
      },
    });
  const area = el("div", "plot");
  const plot = new uPlot(
    {
      width: 0,
      height: 0,
      legend: { show: false },
      cursor: { show: false },
      scales: {
        x: { time: false, ...(!hasLines && { range: [-0.6, rows.length - 0.4] }) },
        y: {
          range: (_, least, most) => [Math.min(0, 1.05 * least), Math.max(0, 1.05 * most) || 1],
        },
      },
      axes: [
        hasLines
          ? { ...axis, values: (_, ticks) => ticks.map(String) }
          : {
              ...axis,
              grid: { show: false },
              space: 90,
              incrs: [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000],
              values: (_, ticks) => ticks.map((tick) => shortened(textOf(names[tick] ?? ""), 14)),
            },
        { ...axis, size: 64, values: (_, ticks) => ticks.map(rounded) },
      ],
      series: [
        {},
        ...series.map((_, place) =>
          hasLines
            ? { stroke: seriesColor(place), width: 2 }
            : { fill: seriesColor(place), width: 0, paths: bars(place), points: { show: false } },
        ),
      ],
    },
    [
      hasLines ? names.map(numberOf) : [...rows.keys()],
      ...series.map((place) =>
        rows.map((row) => (row[place] === null ? null : numberOf(row[place]))),
      ),
    ],
    area,
  );
  const watcher = new ResizeObserver(() =>
    plot.setSize({ width: area.clientWidth, height: area.clientHeight }),
  );
  watcher.observe(area);
  const keys = series.map((column, place) =>
    el("span", "key", dot(seriesColor(place)), columns[column]),
  );
  return {
    element: el("div", "body chart", el("div", "keys", ...keys), area),
    dispose() {
      watcher.disconnect();
      plot.destroy();
    },
  };
}
