import { el, fill, problem, type View } from "../dom";
import { bytes, count, rounded } from "../format";
import { Chart, type ChartKind, type Measure } from "./chart";
import type { Metrics } from "./metrics";
import { Requests } from "./requests";

const level =
  (name: string): Measure =>
  (now) =>
    now.get(name) ?? null;

/** A counter starts again when the server does. */
const rate =
  (name: string, per = "time", scale = 1): Measure =>
  (now, before) => {
    const rise = (key: string): number => (now.get(key) ?? 0) - (before?.get(key) ?? 0);
    return !before || rise("nexus_uptime_seconds") < 0 || rise(name) < 0
      ? null
      : (scale * rise(name)) / (rise(per) || Infinity);
  };

const REQUESTS = "nexus_request_duration_seconds";
const CONCURRENT = "nexus_concurrent_transactions_total";

const CHARTS: ChartKind[] = [
  {
    title: "Load, a second",
    format: rounded,
    series: {
      requests: rate(`${REQUESTS}_count`),
      queries: rate("nexus_queries_total"),
      failures: rate("nexus_query_failures_total"),
    },
  },
  {
    title: "Processor",
    format: (share) => `${rounded(share)}%`,
    series: { "of one core": rate("process_cpu_seconds_total", "time", 100) },
  },
  {
    title: "Commits, a second",
    format: rounded,
    series: { commits: rate("nexus_epoch"), "WAL syncs": rate("nexus_wal_syncs_total") },
  },
  {
    title: "Concurrent transactions, a second",
    format: rounded,
    series: {
      all: rate(CONCURRENT),
      "run again": rate(`${CONCURRENT}:rerun`),
      conflicts: rate(`${CONCURRENT}:conflict`),
    },
  },
  {
    title: "Waits for the writer",
    format: rounded,
    series: {
      "a second": rate("nexus_writer_waits_total"),
      "ms each": rate("nexus_writer_wait_seconds_total", "nexus_writer_waits_total", 1000),
    },
  },
  {
    title: "Page cache",
    format: bytes,
    series: {
      resident: level("nexus_cache_resident_bytes"),
      dirty: level("nexus_cache_dirty_bytes"),
    },
  },
  {
    title: "Cache pages, a second",
    format: rounded,
    series: {
      misses: rate("nexus_cache_pages_read_total"),
      evictions: rate("nexus_cache_pages_evicted_total"),
    },
  },
  {
    title: "WAL",
    format: bytes,
    series: {
      "since the checkpoint": level("nexus_wal_bytes"),
      "a second": rate("nexus_wal_written_bytes_total"),
    },
  },
];

const FIGURES: [string, string, (amount: number) => string][] = [
  ["Nodes", "nexus_nodes", count],
  ["Relationships", "nexus_relationships", count],
  ["Stores", "nexus_store_bytes", bytes],
  ["Memory", "process_resident_memory_bytes", bytes],
  ["Memory bound", "nexus_max_memory_bytes", bytes],
  ["Cache size", "nexus_cache_capacity_bytes", bytes],
  ["Free disk", "nexus_disk_available_bytes", bytes],
];

export function monitorPage(metrics: Metrics): View {
  const charts = CHARTS.map((kind) => new Chart(kind));
  const requests = new Requests();
  const alerts = el("div");
  const figures = el("div", "figures");
  const draw = (): void => {
    const last = metrics.samples.at(-1);
    const isReadOnly = last?.get("nexus_read_only") === 1;
    fill(
      alerts,
      metrics.failure !== undefined && problem(metrics.failure),
      isReadOnly && problem("A disk failure has stopped writes."),
    );
    fill(
      figures,
      ...FIGURES.map(([title, name, format]) =>
        el(
          "div",
          "card",
          el("span", "muted", title),
          el("strong", "", last ? format(last.get(name) ?? 0) : "–"),
        ),
      ),
    );
    for (const chart of charts) chart.draw(metrics.samples);
  };
  metrics.addEventListener("change", draw);
  metrics.start();
  draw();
  return {
    element: el(
      "div",
      "monitor-page",
      alerts,
      figures,
      requests.element,
      el("div", "charts", ...charts.map(({ element }) => element)),
    ),
    dispose() {
      requests.dispose();
      metrics.removeEventListener("change", draw);
      for (const chart of charts) chart.dispose();
    },
  };
}
