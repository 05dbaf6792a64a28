import { isStorableText, textRule } from "@eligo/schema";
import { invalidFile } from "../faults.ts";
import { readHeadings } from "../header/headings.ts";
import type { Layout } from "../header/layout.ts";
import type { ImportOptions } from "../options.ts";
import { isFilled, type Row, type Table } from "../tables/table.ts";
import { type Column, overridesFor } from "./column.ts";
import { Profile } from "./profile.ts";

/** How many different values all the profiles together may keep. */
const keptValues = 100_000;

export async function profileColumns(
  table: Table,
  layout: Layout,
  options: ImportOptions,
  batches: AsyncIterable<Row[]>,
): Promise<{ columns: Column[]; rows: number }> {
  const headings = readHeadings(layout.header, layout.width, table);
  const unstorable = headings.findIndex(({ title }) => !isStorableText(title));
  if (unstorable >= 0) throw invalidFile(`The header of column #${unstorable + 1} cannot be stored: ${textRule}.`);
  const overrides = overridesFor(headings, options);
  const missing = options.missing ?? (table.origin === "export" ? [] : undefined);
  const capacity = Math.min(2000, Math.max(20, Math.floor(keptValues / layout.width)));
  const profiles = headings.map(() => new Profile(capacity, missing && new Set(missing)));
  let rows = 0;
  for await (const batch of batches) {
    rows += batch.length;
    for (const { cells } of batch) {
      cells.forEach((cell, index) => {
        if (isFilled(cell)) profiles[index]?.add(cell);
      });
    }
  }
  const columns = headings.map((heading, index) => ({
    ...heading,
    index,
    profile: (profiles[index] as Profile).finish(),
    override: overrides[index] ?? {},
    variable: table.variables?.[index],
  }));
  return { columns, rows };
}
