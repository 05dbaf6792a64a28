import type { Criterion } from "@eligo/audience-compiler";
import { type Response, sum } from "@eligo/schema";
import { criteriaOfCells, type ParsedStudy } from "./published-study.ts";
import { pinnedKey } from "./saved-versions.ts";

/** About how many bytes of memory some parsed criteria take. */
export interface CriteriaSize {
  readonly own: number;
  /** The long lists of each version of a saved audience, which are held once for all the studies that name it. */
  readonly shared: Readonly<Record<string, number>>;
}

// The read model keeps these sizes, so a change of the figures needs a migration.
const bytesPerCriterion = 256;
const bytesPerValue = 40;

export function criteriaSize(study: ParsedStudy): CriteriaSize {
  let own = 0;
  const shared: Record<string, number> = {};

  /** Returns the bytes of the shared lists that are not inside a further saved audience. */
  function measure(criterion: Criterion): number {
    own += bytesPerCriterion;
    if ("children" in criterion) return sum(criterion.children.map(measure));
    if (criterion.kind === "not") return measure(criterion.child);
    if (criterion.kind === "select" && criterion.isShared) return bytesOf(criterion.values);
    if (criterion.kind === "select") own += bytesOf(criterion.values);
    if (criterion.kind === "text") own += criterion.query.length;
    if (criterion.kind === "saved") {
      const lists = measure(criterion.child);
      if (lists > 0) shared[pinnedKey(criterion)] = lists;
    }
    return 0;
  }

  for (const criterion of [study.criterion, ...criteriaOfCells(study)]) measure(criterion);
  return { own, shared };
}

/** What some studies take together. */
export function totalBytes(sizes: readonly CriteriaSize[]): number {
  const shared = new Map(sizes.flatMap((size) => Object.entries(size.shared)));
  return sum(sizes.map(({ own }) => own)) + sum([...shared.values()]);
}

function bytesOf(values: readonly Response[]): number {
  return values.reduce<number>((bytes, value) => bytes + bytesPerValue + String(value).length, 0);
}
