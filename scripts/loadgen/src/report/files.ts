import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { headlineChart } from "./charts.ts";
import { comparisonRows } from "./comparison.ts";
import { reportPage } from "./page.ts";
import type { Report } from "./results.ts";
import { targetRows } from "./targets.ts";

/** Raised when stages are measured in another way, so that their old results cannot stand beside new ones. */
const method = 2;

/** These stages have been measured in the same way by every method. */
const lastingStages: readonly string[] = [
  "size",
  "size-after",
  "bitmap",
  "sql",
  "import",
  "duckdb",
  "textbook",
  "jsonb",
];

/** The report in a folder, if it holds one. */
export async function readReport(folder: string): Promise<Report | undefined> {
  const file = join(folder, "report.json");
  try {
    const found = JSON.parse(await readFile(file, "utf8"));
    const { shape, hardware, loadSeconds, results, otherResults = {}, runs } = found;
    const usable = (byStage: object): object =>
      Object.fromEntries(
        Object.entries(byStage).filter(([name]) => found.method === method || lastingStages.includes(name)),
      );
    if (shape && results && runs)
      return {
        shape,
        hardware,
        loadSeconds,
        results: usable(results),
        otherResults: usable(otherResults),
        runs: usable(runs),
      };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    if (!(error instanceof SyntaxError)) throw error;
  }
  throw new Error(`${file} is not a benchmark report.`);
}

export async function writeReport(folder: string, report: Report, others: readonly Report[]): Promise<void> {
  await mkdir(folder, { recursive: true });
  await writeFile(
    join(folder, "report.json"),
    `${JSON.stringify({ method, targets: targetRows(report.results, report), comparison: comparisonRows(report), ...report })}\n`,
  );
  await writeFile(join(folder, "report.html"), reportPage(report, others));
  const [chart, file] = [headlineChart(report), join(folder, "chart.svg")];
  await (chart ? writeFile(file, chart) : rm(file, { force: true }));
}
