import { BarController, BarElement, CategoryScale, Chart, type ChartOptions, LinearScale, Tooltip } from "chart.js";
import { type ReactNode, useEffect, useRef, useSyncExternalStore } from "react";
import { type Counts, useCounts } from "../shell/catalogue.ts";
import { shorten } from "./format.ts";

Chart.register(BarController, BarElement, CategoryScale, LinearScale, Tooltip);

export interface Bar {
  readonly label: string;
  /** A shorter label for the axis. */
  readonly tick?: string;
  readonly count: number | null;
  /** A pale bar behind, of which `count` is a part. */
  readonly outOf: number | null;
}

interface Props {
  readonly title: string;
  readonly bars: readonly Bar[];
}

const darkScheme = matchMedia("(prefers-color-scheme: dark)");
const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

export function BarChart({ title, bars }: Props): ReactNode {
  const counts = useCounts();
  const canvas = useRef<HTMLCanvasElement>(null);
  const chart = useRef<Chart<"bar", (number | null)[]>>(undefined);
  const descriptions = bars.map((bar) => describe(bar, counts));
  // A canvas does not follow the style sheet, so it is drawn again when the scheme changes.
  useSyncExternalStore(onSchemeChange, () => darkScheme.matches);

  useEffect(() => {
    const datasets = [{ data: [] }, { data: [] }];
    chart.current = new Chart(canvas.current as HTMLCanvasElement, { type: "bar", data: { datasets } });
    return () => chart.current?.destroy();
  }, []);

  useEffect(() => {
    if (!chart.current) return;
    const style = getComputedStyle(document.body);
    const [front, back] = chart.current.data.datasets as [object, object];
    const shape = { grouped: false, borderRadius: 3, categoryPercentage: 0.9, maxBarThickness: 56 };
    const layer = (colour: string): object => ({ ...shape, backgroundColor: style.getPropertyValue(colour) });
    Object.assign(front, layer("--bar"), { data: bars.map(({ count }) => count) });
    Object.assign(back, layer("--bar-pale"), { data: bars.map(({ outOf }) => outOf) });
    chart.current.data.labels = bars.map(({ label, tick }) => shorten(tick ?? label, 22));
    chart.current.options = optionsFor(descriptions, style);
    chart.current.update();
  });

  return (
    <div className="chart chart-sized">
      <canvas ref={canvas} role="img" aria-label={`${title}. ${descriptions.join("; ")}`} />
    </div>
  );
}

function describe({ label, count, outOf }: Bar, { phrase }: Counts): string {
  return `${shorten(label, 80)}: ${phrase(count)} of ${phrase(outOf)}`;
}

function optionsFor(descriptions: readonly string[], style: CSSStyleDeclaration): ChartOptions<"bar"> {
  const text = { color: style.getPropertyValue("--muted"), font: { family: style.fontFamily, size: 12 } };
  const border = { display: false };
  const names = {
    border,
    grid: { display: false },
    ticks: { ...text, maxRotation: 0, autoSkipPadding: 16 },
  };
  const counts = {
    border,
    grid: { color: style.getPropertyValue("--line"), drawTicks: false },
    ticks: { ...text, precision: 0, maxTicksLimit: 4, padding: 6, format: { notation: "compact" as const } },
  };
  return {
    locale: "en",
    maintainAspectRatio: false,
    animation: reducedMotion.matches ? false : { duration: 220 },
    interaction: { mode: "index", axis: "x", intersect: false },
    scales: { x: names, y: counts },
    plugins: {
      tooltip: {
        displayColors: false,
        filter: ({ datasetIndex }) => datasetIndex === 0,
        callbacks: { title: () => "", label: ({ dataIndex }) => descriptions[dataIndex] },
      },
    },
  };
}

function onSchemeChange(redraw: () => void): () => void {
  darkScheme.addEventListener("change", redraw);
  return () => darkScheme.removeEventListener("change", redraw);
}
