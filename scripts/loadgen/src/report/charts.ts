import { groupBy } from "@eligo/schema";
import { duration, escaped, factor } from "./format.ts";
import { type Engine, engineNames, engines, type Report, type Timing } from "./results.ts";
import { geometricMean, inCommon, median, msOf } from "./statistics.ts";
import { describePanel } from "./tables.ts";

// Each chart paints its own white ground, so that it reads the same on a light page and on a dark one.

const width = 820;
const muted = "#59636e";
const colours: Record<Engine, string> = {
  bitmap: "#0b62d6",
  sql: "#4aa3c7",
  croaring: "#2d8a4e",
  duckdb: "#c98a00",
  textbook: "#6e7781",
  jsonb: "#a4508b",
};

interface Bar {
  readonly label: string;
  readonly ms: number;
  readonly colour: string;
  readonly note?: string;
}

/** Every engine on the audiences that all of them counted. */
export function headlineChart(report: Report): string | undefined {
  const present = engines.filter((engine) => report.results[engine]);
  const common = inCommon(present.map((engine) => report.results[engine]?.timings ?? []));
  if (present.length < 2) return undefined;
  const bars = present
    .map((engine, index) => ({
      label: engineNames[engine],
      colour: colours[engine],
      ms: geometricMean(msOf(common[index] ?? [])),
    }))
    .sort((a, b) => a.ms - b.ms);
  const fastest = (bars[0] as Bar).ms;
  return barChart(
    `Time to count an audience: ${describePanel(report)}`,
    `Geometric mean of the same ${common[0]?.length} audiences of 1 to 50 criteria, warm, no cache. Logarithmic scale.`,
    bars.map((bar) => ({ ...bar, note: bar.ms === fastest ? undefined : `${factor(bar.ms / fastest)} as long` })),
  );
}

export function kindChart({ results }: Report): string | undefined {
  if (!results.http) return undefined;
  const kinds = [...groupBy(results.http.timings, ({ kind }) => kind)];
  return barChart(
    "Warm count over HTTP, by kind of filter",
    "Median of the audiences of 1 to 20 criteria that begin with that kind. Logarithmic scale.",
    kinds
      .map(([label, timings]) => ({ label, ms: median(msOf(timings)), colour: colours.bitmap }))
      .sort((a, b) => a.ms - b.ms),
  );
}

export function leafChart({ results }: Report): string | undefined {
  const lines = engines.flatMap((engine) => {
    const levels = [...groupBy<number, Timing>(results[engine]?.timings ?? [], ({ leaves }) => leaves)];
    const points = levels.map(([leaves, some]) => ({ leaves, ms: geometricMean(msOf(some)) }));
    return points.length > 0 ? [{ engine, points: points.sort((a, b) => a.leaves - b.leaves) }] : [];
  });
  if (lines.length === 0) return undefined;
  const all = lines.flatMap(({ points }) => points);
  const [left, right, top, bottom] = [80, 590, 80, 350];
  const y = logScale(
    all.map(({ ms }) => ms),
    bottom,
    top,
  );
  const x = (leaves: number): number => left + ((right - left) * Math.log(leaves)) / Math.log(50);
  return frame(
    "How a count grows with its criteria",
    "Geometric mean of the audiences that each engine counted. Both scales are logarithmic.",
    bottom + 50,
    [
      ...y.ticks.map(
        (ms) => rule(left, y.at(ms), right, y.at(ms)) + text(left - 10, y.at(ms) + 4, duration(ms), "end", muted),
      ),
      ...[...new Set(all.map(({ leaves }) => leaves))].map((leaves) =>
        text(x(leaves), bottom + 20, String(leaves), "middle", muted),
      ),
      text((left + right) / 2, bottom + 38, "criteria", "middle", muted),
      ...lines.flatMap(({ engine, points }, index) => [
        `<polyline fill="none" stroke="${colours[engine]}" stroke-width="2.5" points="${points.map(({ leaves, ms }) => `${x(leaves).toFixed(1)},${y.at(ms)}`).join(" ")}"/>`,
        `<rect x="${right + 20}" y="${top + index * 24}" width="14" height="4" fill="${colours[engine]}"/>`,
        text(right + 42, top + index * 24 + 7, engineNames[engine]),
      ]),
    ],
  );
}

function barChart(title: string, subtitle: string, bars: readonly Bar[]): string {
  const [left, top, step] = [200, 76, 34];
  const bottom = top + bars.length * step;
  const x = logScale(
    bars.map(({ ms }) => ms),
    left,
    width - 170,
  );
  return frame(title, subtitle, bottom + 36, [
    ...x.ticks.map(
      (ms) => rule(x.at(ms), top, x.at(ms), bottom) + text(x.at(ms), bottom + 18, duration(ms), "middle", muted),
    ),
    ...bars.flatMap(({ label, ms, colour, note }, index) => {
      const y = top + index * step + 6;
      return [
        text(left - 10, y + 16, label, "end"),
        `<rect x="${left}" y="${y}" width="${x.at(ms) - left}" height="22" rx="2" fill="${colour}"/>`,
        text(x.at(ms) + 8, y + 16, note ? `${duration(ms)} (${note})` : duration(ms)),
      ];
    }),
  ]);
}

/** Spans the powers of ten around the values, with room below the least so that it still shows. */
function logScale(values: readonly number[], from: number, to: number): { ticks: number[]; at(value: number): number } {
  const low = Math.floor(Math.log10(Math.min(...values) / 1.5));
  const high = Math.ceil(Math.log10(Math.max(...values)));
  return {
    ticks: Array.from({ length: high - low + 1 }, (_, step) => 10 ** (low + step)),
    at: (value) => Math.round(from + ((to - from) * (Math.log10(value) - low)) / (high - low)),
  };
}

function frame(title: string, subtitle: string, height: number, marks: readonly string[]): string {
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" role="img" font-family="system-ui, sans-serif" font-size="13">`,
    `<title>${escaped(title)}</title><rect width="${width}" height="${height}" rx="8" fill="#fff"/>`,
    `<text x="20" y="32" font-size="17" font-weight="600" fill="#1f2328">${escaped(title)}</text>`,
    text(20, 54, subtitle, "start", muted),
    ...marks,
    "</svg>\n",
  ].join("\n");
}

function text(x: number, y: number, content: string, anchor = "start", colour = "#1f2328"): string {
  return `<text x="${Math.round(x)}" y="${y}" text-anchor="${anchor}" fill="${colour}">${escaped(content)}</text>`;
}

function rule(x1: number, y1: number, x2: number, y2: number): string {
  return `<line x1="${x1}" y1="${y1}" x2="${x2}" y2="${y2}" stroke="#e4e8ec"/>`;
}
