import { sum } from "@eligo/schema";
import { presets } from "../../panel/shape.ts";
import { bytes, fewBytes, whole } from "../format.ts";
import { type DiskSize, type Results, type ServiceMemory, type StageName, stageNames } from "../results.ts";
import { atMost, type Row, rowsOf } from "./row.ts";

/** Disk and memory. */
export function spaceRows(results: Partial<Results>): Row[] {
  return [
    ...rowsOf(results, "size", (size) => [sizeRow("Read model, a fact", size)]),
    ...rowsOf(results, "size-after", (size) => [sizeRow("Read model after traffic, a fact", size)]),
    ...memoryRows(results),
  ];
}

/** What a participant costs is spread over more facts in the `full` panel, so its target is lower. */
function sizeRow(what: string, { facts, addedFacts, readModelBytes }: DiskSize): Row {
  const note = `${bytes(readModelBytes)}, ${whole(facts)} facts${addedFacts ? `, ${whole(addedFacts)} of them from traffic` : ""}`;
  return atMost(facts >= presets.full.facts ? 32 : 40, what, readModelBytes / facts, fewBytes, note);
}

/** A service stays up from one stage to the next, so its peak can only grow. The note names the stages that raised it. */
function memoryRows(results: Partial<Results>): Row[] {
  const peaks: { stage: StageName; total: number }[] = [];
  for (const stage of stageNames) {
    const total = sum((results[stage] as ServiceMemory | undefined)?.memoryBytes ?? []);
    if (total > (peaks.at(-1)?.total ?? 0)) peaks.push({ stage, total });
  }
  const note = peaks.slice(-4).map(({ stage, total }) => `${bytes(total)} after ${stage}`);
  const highest = peaks.at(-1);
  return highest ? [atMost(2.5e9, "Memory of the whole service, peak", highest.total, bytes, note.join(", "))] : [];
}
