import { Readable } from "node:stream";
import type { Match } from "@eligo/api";
import { describeFailure } from "@eligo/database";
import { Reply } from "@eligo/http";
import { type Catalogue, encodeCell, isBuiltIn } from "@eligo/schema";
import { stringify } from "csv-stringify/sync";
import { z } from "zod";
import { type Asker, audienceFields, readAudience } from "../audiences/audience.ts";
import type { QueryContext } from "../context.ts";
import { checkFields, fieldsField } from "../participants/fields.ts";
import { peoplePerRead } from "../participants/read-people.ts";
import { readMatches } from "./search.ts";

export const exportRequest = z.strictObject({
  ...audienceFields,
  fields: fieldsField,
  format: z.enum(["csv", "ndjson"]).default("csv"),
});

interface Format {
  readonly contentType: string;
  readonly start: string;
  write(matches: readonly Match[]): string;
}

/**
 * The matches are fixed when the export begins, as 4 bytes each. Their data is read a few at a time, as the client
 * takes it, and no connection is held in between. A failure midway cuts the reply short of its last chunk.
 */
export async function exportAudience(
  context: QueryContext,
  request: z.output<typeof exportRequest>,
  asker: Asker,
): Promise<Reply> {
  const audience = await readAudience(context, request, asker);
  const fields = checkFields(audience.catalogue, request.fields);
  const format = request.format === "csv" ? csv(fields ?? allFields(audience.catalogue)) : ndjson;
  const members = await context.engines.read(audience.engine, [audience.withinWindow], asker.work, (view) =>
    view.members(audience.withinWindow),
  );

  async function* parts(): AsyncGenerator<string> {
    yield format.start;
    for (let start = 0; start < members.length; start += peoplePerRead) {
      yield format.write(
        await readMatches(context, [...members.subarray(start, start + peoplePerRead)], fields, audience.today),
      );
    }
  }
  const stream = Readable.from(parts(), { objectMode: false });
  stream.on("error", (error) => context.log.warn({ failure: describeFailure(error) }, "an export was cut short"));
  return new Reply(200, stream, {
    "content-type": format.contentType,
    "content-disposition": `attachment; filename="audience.${request.format}"`,
    "eligo-total": String(members.length),
    "eligo-active-within-days": String(audience.activeWithinDays),
  });
}

function allFields(catalogue: Catalogue): string[] {
  const ids = [...catalogue.values()].filter(({ removed }) => !removed).map(({ filterId }) => filterId);
  return [...ids.filter((id) => !isBuiltIn(id)).sort(), ...ids.filter(isBuiltIn)];
}

const ndjson: Format = {
  contentType: "application/x-ndjson",
  start: "",
  write: (matches) => matches.map((match) => `${JSON.stringify(match)}\n`).join(""),
};

/** The byte-order mark is what makes a spreadsheet read it as UTF-8. */
function csv(fields: readonly string[]): Format {
  const columns = fields.filter((filterId) => filterId !== "participant-id");
  // Some spreadsheets split on semicolons or tabs, where the rest of an unquoted cell could start a formula.
  const lines = (records: string[][]): string =>
    stringify(records, { record_delimiter: "windows", quoted_match: /[;\t\r\n]/ });
  const cell = ({ data }: Match, filterId: string): string =>
    Object.hasOwn(data, filterId) ? encodeCell(data[filterId] ?? []) : "";
  return {
    contentType: "text/csv; charset=utf-8",
    start: `\ufeff${lines([["participant-id", ...columns].map((filterId) => encodeCell([filterId]))])}`,
    write: (matches) =>
      lines(matches.map((match) => [encodeCell([match.id]), ...columns.map((filterId) => cell(match, filterId))])),
  };
}
