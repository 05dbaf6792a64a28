import type { Response } from "@eligo/schema";
import type { Panel } from "../panel/panel.ts";
import { type PostgresLayout, writeTyped } from "./in-postgres.ts";
import { literal, literals, typedColumns, within } from "./peer.ts";

/** In binary COPY, a `jsonb` value is this version byte and then its text. */
const jsonbVersion = "\x01";

/** A document per participant under a GIN index. History has its own column, so that answers mostly stay out of TOAST. */
export function jsonbLayout(panel: Panel): PostgresLayout {
  const { participants, responses } = panel.shape;
  return {
    bytes: participants * (200 + responses * 90 + panel.meanHistory * 25),
    tables: new Map([
      ["participant", `id text collate "C", ${typedColumns}, answers jsonb not null, started jsonb not null`],
    ]),
    indexes: [["participant", "using gin (answers jsonb_path_ops) with (fastupdate = off)"]],

    writerFor: (batch) => (person) => {
      const entries = person.answers.map(([{ filterId }, choices]): [string, Response[]] => [
        filterId,
        choices.map(({ response }) => response),
      ]);
      entries.push(["participant-groups", person.groups.map((group) => panel.groupIds[group - 1] as string)]);
      // As an object's keys the studies are found by binary search, where an array would be scanned.
      const started = Array.from(person.studies, (study) => `"${panel.studyIds[study - 1]}":null`);
      writeTyped(batch, person, ["answers", "started"])
        .text(`${jsonbVersion}{${entries.map(([key, values]) => `"${key}":${JSON.stringify(values)}`).join()}}`)
        .text(`${jsonbVersion}{${started.join()}}`);
    },

    leaf(leaf) {
      const { filterId } = leaf;
      if (leaf.type !== "SELECT") {
        const first = `(p.answers -> ${literal(filterId)} ->> 0)`;
        return within(leaf.type === "NUMBER_RANGE" ? `${first}::float8` : `${first} collate "C"`, leaf);
      }
      if (filterId === "participant-id") return `p.id in (${literals(leaf.selectedValues)})`;
      if (filterId === "studies-started") return `p.started ?| array[${literals(leaf.selectedValues)}]`;
      const documents = leaf.selectedValues.map((value) => JSON.stringify({ [filterId]: [value] }));
      return `p.answers @> any(array[${literals(documents)}]::jsonb[])`;
    },
  };
}
