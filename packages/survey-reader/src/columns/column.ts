import { quote, responseKey } from "@eligo/schema";
import { invalidOption } from "../faults.ts";
import type { Heading } from "../header/headings.ts";
import type { ColumnOverride, ImportOptions } from "../options.ts";
import type { Variable } from "../tables/table.ts";
import type { Profile } from "./profile.ts";

export interface Column extends Heading {
  /** From 0. */
  readonly index: number;
  readonly profile: Profile;
  readonly override: ColumnOverride;
  /** What a statistics file says about it. */
  readonly variable?: Variable;
}

/** What the options say about each column, `idColumn` and `activeAtColumn` included. */
export function overridesFor(headings: readonly Heading[], options: ImportOptions): ColumnOverride[] {
  const overrides = headings.map((): ColumnOverride => ({}));
  const apply = (option: string, name: string, override: ColumnOverride): void => {
    Object.assign(overrides[indexOf(headings, option, name)] as ColumnOverride, override);
  };
  for (const [names, override] of Object.entries(options.columns ?? {})) {
    for (const name of namesInRange(headings, names) ?? [names]) apply("columns", name, override);
  }
  if (options.activeAtColumn) apply("activeAtColumn", options.activeAtColumn, { role: "activeAt" });
  if (options.idColumn) apply("idColumn", options.idColumn, { role: "id" });

  const given = (wanted: string): number => overrides.filter(({ role }) => role === wanted).length;
  if (given("id") + Number(options.makeIds ?? false) > 1 || given("activeAt") > 1) {
    throw invalidOption("columns", "The ids, and the times of the answers, can each come from one column only.");
  }
  if (options.activeAtColumn && given("activeAt") === 0) {
    throw invalidOption("activeAtColumn", "One column cannot give both the ids and the times of the answers.");
  }
  return overrides;
}

/** `#2-#4` stands for `#2`, `#3` and `#4`. */
function namesInRange(headings: readonly Heading[], name: string): string[] | undefined {
  const [first, last] = /^#(\d+)-#(\d+)$/.exec(name)?.slice(1).map(Number) ?? [];
  if (!first || !last || first > last || last > headings.length) return undefined;
  if (headings.some(({ header }) => header === name)) return undefined;
  return Array.from({ length: last - first + 1 }, (_, offset) => `#${first + offset}`);
}

function indexOf(headings: readonly Heading[], option: string, name: string): number {
  const key = responseKey(name);
  const tests: ((heading: Heading, index: number) => boolean)[] = [
    (_, index) => name === `#${index + 1}`,
    ({ header }) => header === name,
    ({ header }) => responseKey(header) === key,
    ({ title, parts }) => [title, parts?.option, parts?.question].some((text) => text && responseKey(text) === key),
  ];
  for (const test of tests) {
    const [index, another] = headings.flatMap((heading, index) => (test(heading, index) ? [index] : []));
    if (index === undefined) continue;
    if (another === undefined) return index;
    throw invalidOption(
      option,
      `Several columns are called ${quote(name)}.`,
      `Name one by its position: #${index + 1}.`,
    );
  }
  const first = headings.slice(0, 12).map(({ header }) => quote(header));
  const hint = `The columns are ${first.join(", ")}${headings.length > first.length ? ", …" : "."}`;
  throw invalidOption(option, `There is no column ${quote(name)}.`, hint);
}
