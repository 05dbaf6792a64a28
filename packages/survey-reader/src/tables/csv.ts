import { decodeCell } from "@eligo/schema";
import { parse } from "csv-parse/sync";
import { csvRecords, type Dialect, recordOptions } from "./csv-records.ts";
import { type Cell, commonest, maxColumns, type OnRead, type Row, type Table } from "./table.ts";
import type { TextFile } from "./text-file.ts";

/** The rarer in ordinary text comes first, and wins a tie. */
const delimiters = ["\t", ";", "|", ","];

/** `start` is the beginning of the file's text. */
export function csvTable(text: TextFile, start: string, given: string | undefined): Table {
  const declared = /^"?sep=(.)"?[ \t,;|]*[\r\n]/i.exec(start)?.[1];
  const known = given === "tab" ? "\t" : (given ?? declared);
  const dialect = findDialect(start, known ? [known] : delimiters);
  const isExport = /^"?participant-id"?(?:[,\r\n]|$)/.test(start) && dialect.delimiter === ",";
  const readCell = isExport ? exportedCell : typedCell;

  async function* rows(onRead?: OnRead): AsyncGenerator<Row[]> {
    for await (const records of csvRecords(() => text.chunks(onRead), dialect)) {
      const wanted = declared ? records.filter(({ line }) => line > 1) : records;
      yield wanted.map(({ line, cells }) => ({ line, cells: cells.map(readCell) }));
    }
  }
  return {
    file: { format: "csv", encoding: text.encoding, delimiter: dialect.delimiter },
    origin: isExport ? "export" : "survey",
    warnings: text.warnings,
    rows,
  };
}

/** The right delimiter gives the most rows of one width, and leaves the fewest quotes inside cells. */
function findDialect(start: string, candidates: readonly string[]): Dialect {
  const trials = candidates.map((delimiter) => {
    const options = { ...recordOptions, delimiter, relax_quotes: true, skip_records_with_error: true, ltrim: true };
    const rows = parse(start, { ...options, to: 200, skip_empty_lines: true });
    const split = rows.filter((cells) => cells.length > 1);
    const usual = commonest(split.map((cells) => cells.length));
    const misquoted = split.filter((cells) => cells.some((cell) => /^"|\W"\w/.test(cell))).length;
    const width = Math.min(usual?.item ?? 1, maxColumns);
    return { delimiter, width, score: usual ? (usual.count - misquoted / 4) / rows.length : 0 };
  });
  const best = trials.reduce((a, b) => {
    const wider = b.width > a.width && a.delimiter !== "\t" && (a.width === 2 || b.delimiter !== ",");
    return b.score > a.score || (b.score === a.score && wider) ? b : a;
  });
  return best.width > 1 ? best : { delimiter: candidates.at(-1) as string, width: 1 };
}

function exportedCell(text: string): Cell {
  const responses = decodeCell(text);
  return responses.length > 1 ? responses : (responses[0] ?? "");
}

function typedCell(raw: string): Cell {
  const text = raw.trim();
  // Exporters write ="007" to stop a spreadsheet from dropping the zeros.
  if (text.startsWith('="')) return /^="([^"]*)"$/.exec(text)?.[1] ?? text;
  return text.startsWith('["') ? decodeCell(text) : text;
}
