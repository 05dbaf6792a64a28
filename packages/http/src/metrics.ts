import type { Turns } from "@eligo/background";
import { AggregatorRegistry, Counter, Gauge, type Registry } from "prom-client";

export { Registry as Metrics } from "prom-client";

type Labels = Readonly<Record<string, string>>;
type Read = () => number | Promise<number>;

/** A gauge whose series are read when Prometheus asks. */
class ReadGauge extends Gauge {
  readonly series: { readonly labels: Labels; readonly read: Read }[] = [];

  override async get(): ReturnType<Gauge["get"]> {
    for (const { labels, read } of this.series) {
      const reading = Promise.resolve().then(read);
      this.set(labels, await reading.catch(() => Number.NaN));
    }
    return super.get();
  }
}

/**
 * A value that is read when Prometheus asks. While it cannot be read, it is NaN and the other metrics still show. Calls
 * with the same name and other labels add series to one metric.
 */
export function gauge(metrics: Registry, name: string, help: string, read: Read, labels: Labels = {}): void {
  const known = metrics.getSingleMetric(name) as ReadGauge | undefined;
  const metric = known ?? new ReadGauge({ name, help, labelNames: Object.keys(labels), registers: [metrics] });
  metric.series.push({ labels, read });
}

export function showQueue(metrics: Registry, turns: Turns): void {
  const labels = { queue: turns.name };
  gauge(metrics, "eligo_queue_waiting", "Work that waits for its turn", () => turns.waiting, labels);
  gauge(metrics, "eligo_queue_held_slots", "Slots that are held by work which has its turn", () => turns.held, labels);
  gauge(metrics, "eligo_queue_refusals", "Requests that got no turn, since the start", () => turns.refused, labels);
}

/** Returns the function that adds to a counter which has one label. */
export function counter<Value extends string>(
  metrics: Registry,
  name: string,
  help: string,
  label: string,
  values: readonly Value[],
): (value: Value, amount?: number) => void {
  const made = new Counter({ name, help, labelNames: [label], registers: [metrics] });
  for (const value of values) made.inc({ [label]: value }, 0);
  return (value, amount = 1) => made.inc({ [label]: value }, amount);
}

export type MetricsSnapshot = Awaited<ReturnType<Registry["getMetricsAsJSON"]>>;

/** A series that several threads have is added up. */
export function joinMetrics(snapshots: readonly MetricsSnapshot[]): Registry {
  return AggregatorRegistry.aggregate([...snapshots]);
}

/** Each worker keeps its own series, so that a replaced one looks to Prometheus like any restart. */
export function renderWorkersMetrics(byWorker: ReadonlyMap<string, MetricsSnapshot>): Promise<string> {
  const labelled = [...byWorker].map(([worker, snapshot]) =>
    snapshot.map((metric) => ({
      ...metric,
      aggregator: "first",
      values: metric.values.map((value) => ({ ...value, labels: { ...value.labels, worker } })),
    })),
  );
  return AggregatorRegistry.aggregate(labelled).metrics();
}
