import { parse } from "csv-parse/sync";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { csv, read, workbook } from "./files.ts";

const savedAs: Record<string, (rows: string[][]) => string | Uint8Array> = {
  "UTF-16 with tabs": (rows) => iconv.encode(csv(rows, "\t", "\r\n"), "utf-16le", { addBOM: true }),
  "marked UTF-8 with a sep= line": (rows) => `\ufeffsep=|\r\n${csv(rows, "|", "\r\n")}`,
  "semicolons under a title, with an empty first column": (rows) =>
    csv([["Our survey"], [], ...rows.map((row) => ["", ...row])], ";", "\r"),
  "a workbook": (rows) =>
    workbook({
      Notes: [["About this file"]],
      Data: rows.map((row) => row.map((cell) => (cell !== "" && String(Number(cell)) === cell ? Number(cell) : cell))),
    }),
};

/** Tests that a text file gives the same answers after a spreadsheet has saved it in other ways. */
export function testSavedAgain(bytesOf: () => Buffer) {
  test.each(Object.entries(savedAs))("gives the same answers saved as %s", async (_, save) => {
    const original = await read(bytesOf());
    const text = iconv.decode(bytesOf(), original.file.encoding as string);
    const saved = await read(save(parse(text, { delimiter: original.file.delimiter })));
    expect(saved.ids).toEqual(original.ids);
    expect(JSON.stringify(saved.answers)).toBe(JSON.stringify(original.answers));
  });
}
