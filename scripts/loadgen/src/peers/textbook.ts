import { createHash } from "node:crypto";
import { distinct, type Response, responseTable } from "@eligo/schema";
import type { Panel } from "../panel/panel.ts";
import { type PostgresLayout, schema, writeTyped } from "./in-postgres.ts";
import { literal, literals, typedColumns, within } from "./peer.ts";

const text = `text collate "C" not null`;
const answerColumns = ["participant_id", "filter_id", "response"];
const numberTable = "participant_number";
const listTables = new Map([
  ["studies-started", "study_started"],
  ["participant-groups", "group_member"],
]);

/** A row per fact, with text ids and responses, indexed from both sides. */
export function textbookLayout(panel: Panel): PostgresLayout {
  const questions = panel.questions.slice(1);
  const tableOf = new Map(
    questions.map(({ filterId, kind }) => [filterId, kind === "number" ? numberTable : responseTable(filterId)]),
  );
  const answerTables = distinct(tableOf.values());
  const responseType = (table: string): string => (table === numberTable ? "float8 not null" : text);
  const { participants, responses } = panel.shape;
  return {
    bytes: participants * (responses * 230 + panel.meanHistory * 180),
    tables: new Map([
      ["participant", `id ${text}, ${typedColumns}`],
      ...answerTables.map(
        (table) => [table, `participant_id ${text}, filter_id ${text}, response ${responseType(table)}`] as const,
      ),
      ...[...listTables.values()].map((table) => [table, `participant_id ${text}, list_id ${text}`] as const),
    ]),
    indexes: [
      ...answerTables.flatMap((table) => [
        [table, "(filter_id, response, participant_id)"] as const,
        [table, "(participant_id, filter_id, response)"] as const,
      ]),
      ...[...listTables.values()].flatMap((table) => [
        [table, "(list_id, participant_id)"] as const,
        [table, "(participant_id, list_id)"] as const,
      ]),
    ],

    writerFor(batch) {
      const rowsOf = questions.map(({ filterId }) => batch.into(`${schema}.${tableOf.get(filterId)}`, answerColumns));
      const started = batch.into(`${schema}.study_started`, ["participant_id", "list_id"]);
      const members = batch.into(`${schema}.group_member`, ["participant_id", "list_id"]);
      return (person) => {
        writeTyped(batch, person);
        for (const [{ filterId, rank }, choices] of person.answers) {
          for (const { response } of choices) {
            const row = rowsOf[rank - 1]?.row().text(person.id).text(filterId);
            if (typeof response === "number") row?.float8(response);
            else row?.text(indexable(response));
          }
        }
        for (const study of person.studies)
          started
            .row()
            .text(person.id)
            .text(panel.studyIds[study - 1] as string);
        for (const group of person.groups)
          members
            .row()
            .text(person.id)
            .text(panel.groupIds[group - 1] as string);
      };
    },

    leaf(leaf) {
      const { filterId } = leaf;
      const answers = `select participant_id from ${schema}.${tableOf.get(filterId)} where filter_id = ${literal(filterId)}`;
      if (leaf.type !== "SELECT") return { members: `${answers} and ${within("response", leaf)}` };
      const values = literals(leaf.selectedValues.map(indexable));
      if (filterId === "participant-id") return `p.id in (${values})`;
      const list = listTables.get(filterId);
      if (list) return { members: `select participant_id from ${schema}.${list} where list_id in (${values})` };
      return { members: `${answers} and response in (${values})` };
    },
  };
}

/** A B-tree cannot hold a long answer, so its digest stands for it. */
function indexable(response: Response): string {
  const spelled = String(response);
  return spelled.length > 500 ? createHash("sha256").update(spelled).digest("base64") : spelled;
}
