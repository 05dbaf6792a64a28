import { sum } from "@eligo/schema";
import { isUnfilledTemplate } from "../cells/missing.ts";
import type { Column } from "../columns/column.ts";
import { idRank, weakIdRank } from "../id-names.ts";
import type { Tool } from "../tools/tool.ts";
import { label, type Warnings } from "../warnings.ts";
import { isPostcode } from "./names.ts";

/** The column of participant ids: by what the tool settles, by its name, or else by its values. */
export function findIdColumn(
  columns: readonly Column[],
  rows: number,
  tool: Tool | undefined,
  warnings: Warnings,
): Column | undefined {
  const free = columns.filter(
    (column) =>
      !column.override.role && !column.override.filterId && column.profile.count >= rows / 2 && !isNeverFilled(column),
  );
  const known = tool?.idColumn?.(columns, rows);
  if (known && free.includes(known)) return known;

  const [named] = free
    .flatMap((column) => {
      const rank = idRank(column.header) ?? idRank(column.title) ?? idRank(column.name);
      if (rank === undefined || (rank >= weakIdRank && !mostlyDifferent(column))) return [];
      // One value throughout is a placeholder that was never filled in, so any other candidate is better.
      const constant = column.profile.values.size === 1 && column.profile.count > 2;
      return [{ column, rank: constant ? weakIdRank + 1 : rank }];
    })
    .sort((a, b) => a.rank - b.rank);
  if (named) return named.column;

  const first = columns.find(({ profile }) => profile.filled > 0);
  const likely = free.find((column) => column === first && looksLikeIds(column, rows));
  const ofResponses = likely ? undefined : columns[tool?.responseIdIndex ?? -1];
  if (ofResponses && free.includes(ofResponses)) return ofResponses;
  warnings.add(
    likely
      ? `${label(likely)} was taken for the participant ids. If that is wrong, set the option idColumn or makeIds.`
      : "No column of participant ids was found, so ids were made from the file. They stay the same for this file " +
          "with these options, but another file cannot add to the same people. To use a column, set the option idColumn.",
  );
  if (!likely && first && free.includes(first) && isNamedLikeIds(first) && first.profile.values.size > 1) {
    warnings.add(
      `${label(first)} is named like an id, but was not used as one. If rows with one value there are one person, set ` +
        `the option idColumn to #${first.index + 1}.`,
    );
  }
  return likely;
}

function isNamedLikeIds({ header }: Column): boolean {
  return /(?:^|[\W_])id$|^id[\W_]/i.test(header) || /[a-z]I[dD]$/.test(header);
}

function isNeverFilled({ profile }: Column): boolean {
  return profile.count > 0 && profile.complete && profile.texts().every(([text]) => isUnfilledTemplate(text));
}

function mostlyDifferent({ profile }: Column): boolean {
  return profile.values.size >= sum([...profile.values.values()]) * 0.75;
}

/** Plain row numbers do not count: they would merge the first person of every file into one. */
function looksLikeIds(column: Column, rows: number): boolean {
  const { profile, header } = column;
  if (profile.count < rows || !mostlyDifferent(column) || isPostcode(header) || profile.emails + profile.addresses > 0)
    return false;
  if (isNamedLikeIds(column)) return true;
  const isSerial = ([text, count]: readonly [string, number]): boolean =>
    count === 1 && /^(?:0\d+|\p{L}+[-_]?\d+|(?=.*\d)(?=.*[a-z])[\w-]{12,})$/iu.test(text);
  return rows > 1 && profile.dates.all === 0 && profile.texts().every(isSerial);
}
