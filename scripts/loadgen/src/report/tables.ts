import { distinct } from "@eligo/schema";
import { describeVariant } from "../panel/shape.ts";
import { agreementOf } from "./agreement.ts";
import { comparisonRows } from "./comparison.ts";
import { bytes, duration, factor, whole } from "./format.ts";
import { type Report, stageNames } from "./results.ts";
import { targetRows } from "./targets.ts";

/** The first row is the heading. */
export type Table = readonly (readonly string[])[];

export const targetScope =
  "The targets are set for 2 million participants and 200 million facts or more, on two cores.";

export function describePanel({ shape, results }: Report): string {
  return `${whole(shape.participants)} participants, ${whole(results.size?.facts ?? shape.facts)} facts${describeVariant(shape)}`;
}

export function describeAgreement(report: Report): string {
  const { compared, disagreements } = agreementOf(report);
  if (compared === 0) return "No audience was counted by two stages, so no counts were compared.";
  if (disagreements.length === 0)
    return `Counts are equal on all ${whole(compared)} audiences that two or more stages counted.`;
  return `COUNTS DIFFER on ${disagreements.length} of ${compared} audiences: ${disagreements.slice(0, 5).join("; ")}.`;
}

export function targetTable(report: Report): Table {
  const rows = targetRows(report.results, report).map(({ what, target = "", measured, met, note = "" }) => {
    const verdict = met ? "met" : "missed";
    return [what, target, measured, met === undefined ? "" : verdict, note];
  });
  return [["What", "Target", "Measured", "Result", "Detail"], ...rows];
}

/** Missing if no stage took turns with another build. */
export function comparisonTable(report: Report): Table | undefined {
  const rows = comparisonRows(report).map(({ what, measured, other, ratio }) => [what, measured, other, factor(ratio)]);
  return rows.length === 0 ? undefined : [["What", "This build", "Other build", "This ÷ other"], ...rows];
}

export function describeOtherBuilds({ runs }: Report): string {
  const builds = Object.values(runs).flatMap(({ against }) =>
    against ? [`${against.folder} (query processes: ${against.workers})`] : [],
  );
  return `Timed in turns with ${distinct(builds).join(" and ")}.`;
}

/** The same figures for panels of several sizes, the smallest first. */
export function growthTable(reports: readonly Report[]): Table {
  const sorted = reports.toSorted((a, b) => a.shape.facts - b.shape.facts);
  const columns = sorted.map(
    ({ results }) => new Map(targetRows(results).map(({ what, measured }) => [what, measured])),
  );
  const names = new Set(columns.toReversed().flatMap((column) => [...column.keys()]));
  return [
    ["What", ...sorted.map(describePanel)],
    ...[...names].map((what) => [what, ...columns.map((column) => column.get(what) ?? "")]),
  ];
}

export function stageTable({ runs, results }: Report): Table {
  const rows = stageNames.flatMap((name) => {
    const [run, result] = [runs[name], results[name]];
    if (!run) return [];
    const loaded =
      result && "loadSeconds" in result
        ? `${bytes(result.bytes)}, loaded in ${duration(result.loadSeconds * 1000)}`
        : "";
    return [
      [name, run.at, duration(run.seconds * 1000), run.skipped ? `Skipped: ${run.skipped}` : loaded, run.command],
    ];
  });
  return [["Stage", "Started", "Took", "Note", "Command"], ...rows];
}

export function reportText(report: Report, others: readonly Report[], tableText: (table: Table) => string): string {
  const skipped = stageNames.flatMap((name) =>
    report.runs[name]?.skipped ? [`Skipped ${name}: ${report.runs[name].skipped}.`] : [],
  );
  const comparison = comparisonTable(report);
  return [
    `${describePanel(report)}. ${report.hardware}.\n${targetScope}`,
    tableText(targetTable(report)),
    ...(comparison ? [describeOtherBuilds(report), tableText(comparison)] : []),
    ...(others.length > 0 ? [tableText(growthTable([report, ...others]))] : []),
    [...skipped, describeAgreement(report)].join("\n"),
  ].join("\n\n");
}
