import { open } from "node:fs/promises";
import type { Limits } from "@eligo/schema";
import { notATable } from "../faults.ts";
import type { ImportOptions } from "../options.ts";
import { csvTable } from "./csv.ts";
import { jsonTable } from "./json.ts";
import type { Table } from "./table.ts";
import { openText, type TextFile, type Upload } from "./text-file.ts";
import { xlsxTable } from "./xlsx.ts";

/** What people upload by mistake, by its first bytes. */
const otherKinds: readonly (readonly [signature: string, kind: string])[] = [
  ["\xd0\xcf\x11\xe0", "an old xls workbook, or one with a password"],
  ["%PDF-", "a PDF"],
  ["\x1f\x8b", "compressed with gzip, so unpack it first"],
  ["$FL2", "an SPSS file"],
  ["$FL3", "an SPSS file"],
  ["{\\rtf", "an RTF document"],
  ["```", "inside a Markdown code fence, so remove that first"],
  ["\x89PNG", "an image"],
  ["\xff\xd8\xff", "an image"],
];

const startLength = 2 ** 18;

/** Tells the kind of file from its bytes. */
export async function openTable(path: string, options: ImportOptions, limits: Limits): Promise<Table> {
  const upload = await peek(path);
  const head = upload.head.toString("latin1");
  if (head.startsWith("PK\x03\x04")) return xlsxTable(path, options.sheet, limits.importBytes);
  const other = otherKinds.find(([signature]) => head.startsWith(signature));
  if (other) throw notATable(`it is ${other[1]}`);

  const text = await openText(upload, options.encoding);
  const start = await startOf(text);
  if (start.trim() === "") throw notATable("it is empty");
  const controls = start.match(/[^\P{Cc}\t\r\n]/gu)?.length ?? 0;
  if (controls > 2 && controls > start.length / 100) throw notATable("it is not text");
  if (/^\s*<(?:[?!]|[a-z][\w:]*(?:\s[^<>]*)?>\s*(?:<|[^,;\t|]))/i.test(start)) throw notATable("it is HTML or XML");
  if (/^\s*(?:\/\/.*\s*)?(?:\{\s*["'}]|\[\s*(?:[[{\]"]|[\d.]+\s*,)|\{\s*\w+\s*:)/.test(start))
    return jsonTable(text, start);
  return csvTable(text, start, options.delimiter);
}

async function peek(path: string): Promise<Upload> {
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(4096));
    return { path, size: (await file.stat()).size, head: buffer.subarray(0, bytesRead) };
  } finally {
    await file.close();
  }
}

async function startOf(text: TextFile): Promise<string> {
  let start = "";
  for await (const chunk of text.chunks()) {
    start += chunk;
    if (start.length >= startLength) break;
  }
  return start;
}
