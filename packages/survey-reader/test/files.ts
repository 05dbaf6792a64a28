import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { defaultLimits, type Filter, initialFilter, type Limits, standardFilters } from "@eligo/schema";
import { strToU8, zipSync } from "fflate";
import { type ImportOptions, originOf, readSurvey, type UnjoinedBoxes } from "../src/index.ts";

interface Setting {
  filters?: (Partial<Filter> & { filterId: string })[];
  limits?: Partial<Limits>;
}

/** Reads a file's content as an import would, into plain objects of answers. */
export async function read(content: string | Uint8Array, options: ImportOptions = {}, setting: Setting = {}) {
  const folder = mkdtempSync(join(tmpdir(), "eligo-test-"));
  try {
    const path = join(folder, "survey");
    writeFileSync(path, content);
    const filters = (setting.filters ?? []).map((filter) => ({ ...initialFilter(filter.filterId), ...filter }));
    const survey = await readSurvey(path, {
      options,
      fingerprint: (await originOf(path, options)).fingerprint,
      catalogue: new Map([...standardFilters, ...filters].map((filter) => [filter.filterId, filter])),
      limits: { ...defaultLimits, ...setting.limits },
      now: Date.parse("2026-06-01T12:00:00Z"),
    });
    const stored = [];
    for await (const batch of survey.rows("storing")) stored.push(...batch);
    return {
      ...survey.report,
      questions: survey.questions,
      warningIfKnown: survey.warningIfKnown,
      stored,
      ids: stored.map(({ participantId }) => participantId),
      answers: stored.map(({ answers }) => Object.fromEntries(answers)),
      warned: survey.report.warnings.join("\n"),
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export const readExport = (name: string, options?: ImportOptions, setting?: Setting) =>
  read(readFileSync(new URL(`fixtures/exports/${name}`, import.meta.url)), options, setting);

export const lines = (...rows: string[]) => `${rows.join("\n")}\n`;

/** Every value of one column's filter, with its count. */
export function totals({ answers, columns }: Awaited<ReturnType<typeof read>>, index: number) {
  const counts: Record<string, number> = {};
  for (const response of answers.flatMap((one) => one[columns[index]?.filterId ?? ""] ?? []))
    counts[String(response)] = (counts[String(response)] ?? 0) + 1;
  return counts;
}

/** The overrides that take up a report's offers to join columns. */
export const joining = (offers: readonly UnjoinedBoxes[]) =>
  Object.fromEntries(
    offers.flatMap(({ columns, filterId }) => columns.map((position) => [`#${position}`, { filterId, tickBox: true }])),
  );

export function csv(rows: readonly (readonly string[])[], delimiter = ",", lineEnd = "\n") {
  const cell = (text: string) =>
    /["\r\n]/.test(text) || text.includes(delimiter) ? `"${text.replaceAll('"', '""')}"` : text;
  return rows.map((row) => row.map(cell).join(delimiter) + lineEnd).join("");
}

/** Reads one column of cells beside a column of ids. */
export async function readColumn(header: string, cells: string[], options?: ImportOptions, setting?: Setting) {
  const result = await read(
    csv([["id", header], ...cells.map((cell, place) => [`p${place}`, cell])]),
    options,
    setting,
  );
  return { ...result, column: result.columns[1], values: result.answers.map((one) => Object.values(one)[0] ?? []) };
}

const styles = { date: 1, code: 2, percent: 3, time: 4 };

export type SheetCell = string | number | boolean | readonly [keyof typeof styles, number];

export function workbook(sheets: Record<string, readonly (readonly SheetCell[])[]>, { date1904 = false } = {}) {
  const strings: string[] = [];
  const letters = (place: number): string =>
    (place < 26 ? "" : letters(Math.floor(place / 26) - 1)) + String.fromCharCode(65 + (place % 26));
  const cellXml = (cell: SheetCell, at: string) => {
    if (cell === "") return "";
    if (typeof cell === "string") return `<c r="${at}" t="s"><v>${strings.push(cell) - 1}</v></c>`;
    if (typeof cell === "object") return `<c r="${at}" s="${styles[cell[0]]}"><v>${cell[1]}</v></c>`;
    return `<c r="${at}" t="${typeof cell === "boolean" ? "b" : "n"}"><f>A1</f><v>${Number(cell)}</v></c>`;
  };
  const rowXml = (cells: readonly SheetCell[], row: number) =>
    `<row r="${row + 1}">${cells.map((cell, place) => cellXml(cell, letters(place) + (row + 1))).join("")}</row>`;
  const office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  const main = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
  const links = (targets: string[][]) =>
    `<Relationships>${targets.map(([type, target], id) => `<Relationship Id="r${id}" Type="${office}/${type}" Target="${target}"/>`).join("")}</Relationships>`;
  const names = Object.keys(sheets);
  const parts = {
    ...Object.fromEntries(
      Object.values(sheets).map((rows, id) => [
        `xl/worksheets/s${id}.xml`,
        `<worksheet ${main}><sheetData>${rows.map(rowXml).join("")}</sheetData></worksheet>`,
      ]),
    ),
    "_rels/.rels": links([["officeDocument", "xl/workbook.xml"]]),
    "xl/_rels/workbook.xml.rels": links([
      ...names.map((_, id) => ["worksheet", `worksheets/s${id}.xml`]),
      ["sharedStrings", "/xl/sharedStrings.xml"],
      ["styles", "styles.xml"],
    ]),
    "xl/workbook.xml": `<workbook ${main} xmlns:r="${office}"><workbookPr date1904="${Number(date1904)}"/><sheets>${names.map((name, id) => `<sheet name="${name}" sheetId="${id + 1}" r:id="r${id}"/>`).join("")}</sheets></workbook>`,
    "xl/styles.xml": `<styleSheet ${main}><numFmts><numFmt numFmtId="164" formatCode="00000"/></numFmts><cellXfs>${[0, 14, 164, 9, 20].map((id) => `<xf numFmtId="${id}"/>`).join("")}</cellXfs></styleSheet>`,
    "xl/sharedStrings.xml": `<sst ${main}>${strings.map((text) => `<si><t>${text.replaceAll("&", "&amp;").replaceAll("<", "&lt;")}</t></si>`).join("")}</sst>`,
  };
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)])), { level: 1 });
}
