import { chunks, quote, type Response } from "@eligo/schema";
import { notATable, tooLarge } from "../faults.ts";
import { findShape, type JsonValue, jsonValues } from "./json-values.ts";
import { type Cell, maxColumns, type OnRead, type Row, type Table } from "./table.ts";
import type { TextFile } from "./text-file.ts";

type JsonObject = Readonly<Record<string, unknown>>;

const documentKeys = new Set(["id", "data", "version", "banned"]);

/** Each record is a row, and each path to a value is a column. It takes one pass to learn the columns. */
export async function jsonTable(text: TextFile, start: string): Promise<Table> {
  const shape = await findShape(text, start);
  const paths = new Set<string>();
  let [documents, exported, records, collections] = [true, true, 0, 0];
  for await (const values of jsonValues(text, shape)) {
    for (const record of values.map(asRecord)) {
      records++;
      documents &&= isDocument(record);
      exported &&= documents && Object.values(record.data as JsonObject).every(Array.isArray);
      if (Object.values(record).every((value) => typeof value === "object")) collections++;
      for (const path of flatten(record).keys()) paths.add(path);
      if (paths.size > maxColumns) throw tooLarge(`The records have more than ${maxColumns} different keys.`);
    }
  }
  if (paths.size === 0) throw notATable("it holds no records");
  if (shape.kind === "lines" && records === 1 && collections === 1) {
    throw notATable("it is one JSON object, where an array of objects, or one object a line, is expected");
  }
  const columns = documents ? ["id", ...[...paths].filter((path) => path.startsWith("data."))] : [...paths];
  const header = documents ? columns.map((path) => path.replace(/^data\./, "")) : columns;
  const tidy = (cell: Cell = ""): Cell => (typeof cell === "string" && !documents ? cell.trim() : cell);

  async function* rows(onRead?: OnRead): AsyncGenerator<Row[]> {
    yield [{ line: 0, cells: header }];
    for await (const values of jsonValues(text, shape, onRead)) {
      // Short records among many columns make rows far larger than their text.
      for (const some of chunks(values, Math.ceil(2 ** 18 / columns.length))) {
        yield some.map((value) => {
          const cells = flatten(asRecord(value));
          return { line: value.line, cells: columns.map((path) => tidy(cells.get(path))) };
        });
      }
    }
  }
  const warnings = [...text.warnings];
  if (shape.kind === "wrapped") warnings.push(`The rows were read from ${quote(shape.key)}; other keys were left out.`);
  if (documents && paths.has("banned")) warnings.push('"banned" is not imported. Send ParticipantBanned events.');
  return {
    file: { format: shape.kind === "lines" ? "jsonl" : "json", encoding: text.encoding },
    origin: exported ? "export" : documents ? "documents" : "survey",
    warnings,
    rows,
  };
}

function asRecord({ line, value }: JsonValue): JsonObject {
  if (!isObject(value)) throw notATable(`the record on line ${line} is not a JSON object`);
  return value;
}

function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isDocument(record: JsonObject): boolean {
  return "id" in record && isObject(record.data) && Object.keys(record).every((key) => documentKeys.has(key));
}

/** Nested keys are joined with dots. Whatever an array holds at one path becomes a list. */
function flatten(record: JsonObject): Map<string, Cell> {
  const cells = new Map<string, Response | Response[]>();
  const visit = (path: string, value: unknown): void => {
    const earlier = cells.get(path);
    if (Array.isArray(value)) {
      for (const item of value) visit(path, item);
    } else if (isObject(value)) {
      for (const [key, inner] of Object.entries(value)) visit(`${path}.${key}`, inner);
    } else if (value === null || value === "") {
      cells.set(path, earlier ?? "");
    } else if (Array.isArray(earlier)) {
      earlier.push(value as Response);
    } else {
      cells.set(path, earlier === undefined || earlier === "" ? (value as Response) : [earlier, value as Response]);
    }
  };
  for (const [key, value] of Object.entries(record)) visit(key, value);
  return cells;
}
