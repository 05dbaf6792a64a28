import type { Row } from "../tables/table.ts";
import type { MarkedRows } from "./marked-rows.ts";

export interface DataRow extends Row {
  /** From 1. A stored format, since event ids and made participant ids come from it. */
  readonly number: number;
}

/** A preview is left out. It keeps its number, so that leaving it out changes no other row's id. */
export async function* numberRows(batches: AsyncIterable<Row[]>, marked: MarkedRows): AsyncGenerator<DataRow[]> {
  let number = 0;
  for await (const batch of batches) {
    const rows: DataRow[] = [];
    for (const row of batch) {
      number++;
      if (marked.keeps(row)) rows.push({ line: row.line, cells: row.cells, number });
    }
    yield rows;
  }
}

/** The participant id of a row that gives none. */
export function madeId(fingerprint: string, { number }: DataRow): string {
  return `row-${fingerprint}-${number}`;
}
