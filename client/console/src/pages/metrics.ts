// The last minutes of the server's metrics.
import { metricsText } from "../api";

export const PERIOD_SECONDS = 2;
export const KEPT_SECONDS = 600;

/**
 * By name, summed over the labels, and by `name:outcome`. Requests that the charts themselves cause
 * are left out.
 */
export type Sample = Map<string, number>;

function parse(text: string): Sample {
  const sample: Sample = new Map([["time", Date.now() / 1000]]);
  for (const [, name = "", labels, value] of text.matchAll(/^(\w+)(\{.*\})? (\S+)$/gm)) {
    if (!labels?.includes('method="Metrics"'))
      sample.set(name, (sample.get(name) ?? 0) + Number(value));
    const outcome = /^\{outcome="(\w+)"\}$/.exec(labels ?? "")?.[1];
    if (outcome !== undefined) sample.set(`${name}:${outcome}`, Number(value));
  }
  return sample;
}

/** Polls from its first `start` on, so that the charts have a past after a look at another page. */
export class Metrics extends EventTarget {
  samples: Sample[] = [];
  failure: unknown;
  private timer: number | undefined;

  start(): void {
    if (this.timer !== undefined) return;
    this.timer = window.setInterval(() => void this.poll(), 1000 * PERIOD_SECONDS);
    void this.poll();
  }

  stop(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private async poll(): Promise<void> {
    try {
      const sample = parse(await metricsText());
      this.samples = [...this.samples.slice(1 - KEPT_SECONDS / PERIOD_SECONDS), sample];
      this.failure = undefined;
    } catch (error) {
      this.failure = error;
    }
    this.dispatchEvent(new Event("change"));
  }
}
