import { BarController, BarElement, CategoryScale, Chart, type ChartOptions, LinearScale, Tooltip } from "chart.js";
import { type ReactNode, useEffect, useRef, useSyncExternalStore } from "react";
import { formatCount, shorten } from "./format.ts";

Chart.register(BarController, BarElement, CategoryScale, LinearScale, Tooltip);

export interface Bar {
  readonly label: string;
  /** A shorter label for the axis. */
  readonly tick?: string;
  readonly count: number | null;
  /** A pale bar behind, of which `count` is a part. */
  readonly outOf?: number | null;
}

interface Props {
  readonly title: string;
  readonly bars: readonly Bar[];
  readonly direction: "rows" | "columns";
}

const darkScheme = matchMedia("(prefers-color-scheme: dark)");
const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

export function BarChart({ title, bars, direction }: Props): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const chart = useRef<Chart<"bar", (number | null)[]>>(undefined);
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
    Object.assign(back, layer("--bar-pale"), { data: bars.map(({ outOf }) => outOf ?? null) });
    chart.current.data.labels = bars.map(({ label, tick }) => shorten(tick ?? label, 22));
    chart.current.options = optionsFor(bars, direction, style);
    chart.current.update();
  });

  return (
    <div className="chart" style={{ height: direction === "rows" ? 34 + 26 * bars.length : 140 }}>
      <canvas ref={canvas} role="img" aria-label={`${title}. ${bars.map(describe).join("; ")}`} />
    </div>
  );
}

function describe(bar: Bar): string {
  return `${shorten(bar.label, 80)}: ${figure(bar)}`;
}

function figure({ count, outOf }: Bar): string {
  return outOf === undefined ? formatCount(count) : `${formatCount(count)} of ${formatCount(outOf)}`;
}

function optionsFor(
  bars: readonly Bar[],
  direction: Props["direction"],
  style: CSSStyleDeclaration,
): ChartOptions<"bar"> {
  const text = { color: style.getPropertyValue("--muted"), font: { family: style.fontFamily, size: 12 } };
  const border = { display: false };
  const isRows = direction === "rows";
  const names = {
    border,
    grid: { display: false },
    ticks: { ...text, maxRotation: 0, autoSkip: !isRows, autoSkipPadding: 16 },
  };
  const counts = {
    border,
    grid: { color: style.getPropertyValue("--line"), drawTicks: false },
    ticks: { ...text, precision: 0, maxTicksLimit: 4, padding: 6, format: { notation: "compact" as const } },
  };
  return {
    locale: "en",
    indexAxis: isRows ? "y" : "x",
    maintainAspectRatio: false,
    animation: reducedMotion.matches ? false : { duration: 220 },
    interaction: { mode: "index", axis: isRows ? "y" : "x", intersect: false },
    scales: isRows ? { x: counts, y: names } : { x: names, y: counts },
    plugins: {
      tooltip: {
        displayColors: false,
        filter: ({ datasetIndex }) => datasetIndex === 0,
        callbacks: { title: () => "", label: ({ dataIndex }) => describe(bars[dataIndex] as Bar) },
      },
    },
  };
}

function onSchemeChange(redraw: () => void): () => void {
  darkScheme.addEventListener("change", redraw);
  return () => darkScheme.removeEventListener("change", redraw);
}
