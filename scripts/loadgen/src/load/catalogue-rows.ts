import { criteriaSize, parseStudy } from "@eligo/eligibility";
import { questionStream, studyStream } from "@eligo/event-store";
import {
  answerFacts,
  foldQuestion,
  foldStudy,
  millisecondsPerDay,
  type QuestionEvent,
  type Response,
  type Study,
  type StudyEvent,
} from "@eligo/schema";
import type pg from "pg";
import { leavesOf } from "../panel/criteria.ts";
import type { LiveStudy } from "../panel/panel.ts";
import { panelAgeDays } from "../panel/people.ts";
import { stored, writeStream } from "./baseline.ts";
import { CopyBatch, sendCopies } from "./copy.ts";
import type { Loading } from "./participant-rows.ts";

/** Writes all that is not about one participant: questions, the dictionary, groups and studies. */
export async function writeCatalogue(
  client: pg.ClientBase,
  loading: Loading,
  live: readonly LiveStudy[],
): Promise<void> {
  const { panel, census } = loading;
  const openedAt = panel.shape.now - panelAgeDays * millisecondsPerDay;
  const batch = new CopyBatch();

  for (const { filterId, declaration } of panel.questions) {
    const events = [stored<QuestionEvent>(1, openedAt, { type: "QuestionCreated", filterId, ...declaration })];
    writeStream(batch, questionStream(filterId), events);
    const definition = JSON.stringify(foldQuestion(filterId, events));
    await client.query(
      "insert into filter (id, version, definition) values ($1, 1, $2) on conflict (id) do update set version = 1, definition = $2",
      [filterId, definition],
    );
  }

  const dictionary = batch.into("response_dictionary", ["hash", "filter_id", "key", "text"]);
  const given = panel.questions.flatMap(({ choices }) => choices).filter(({ number }) => census.given[number]);
  for (const fact of given.flatMap(({ filterId, response }) => answerFacts(filterId, [response]))) {
    if (fact.kind === "response")
      dictionary.row().int8(BigInt(fact.hash)).text(fact.filterId).text(fact.key).text(fact.text);
  }

  const groups = batch.into("participant_group", ["number", "id"]);
  for (const [index, id] of panel.groupIds.entries()) {
    if (census.joined[index + 1])
      groups
        .row()
        .int4(index + 1)
        .text(id);
  }

  const named = new Set(live.flatMap(studiesNamedBy));
  const placesTaken = new Map(panel.studyIds.map((id, index) => [id, census.placesTaken[index + 1] as number]));
  const studies = batch.into("study", ["number", "id", "held"]);
  for (const [index, id] of panel.studyIds.entries()) {
    if (census.started[index + 1] || named.has(id))
      studies
        .row()
        .int4(index + 1)
        .text(id)
        .int4(placesTaken.get(id) ?? 0);
  }

  for (const { id, freePlaces, criteria, name, status, excludes, quotas, timeLimitSeconds } of live) {
    const definition = { criteria, name, status, excludes, quotas, timeLimitSeconds };
    const places = freePlaces === null ? null : (placesTaken.get(id) ?? 0) + freePlaces;
    const events = [stored<StudyEvent>(1, openedAt, { type: "StudyPublished", studyId: id, ...definition, places })];
    writeStream(batch, studyStream(id), events);
    const study = foldStudy(events) as Study;
    await client.query(
      `insert into published_study (id, version, status, excludes, ever_excluded, definition, own_bytes, shared_bytes)
       values ($1, 1, $2, $3, $3, $4, $5, '{}')`,
      [id, definition.status, definition.excludes, JSON.stringify(study), criteriaSize(parseStudy(study)).own],
    );
  }

  await sendCopies(client, batch.finish());
  await client.query(
    `select setval('participant_numbers', $1), setval(pg_get_serial_sequence('study', 'number'), $2),
       setval(pg_get_serial_sequence('participant_group', 'number'), $3)`,
    [panel.shape.participants, panel.studyIds.length, panel.groupIds.length],
  );
}

function studiesNamedBy({ id, excludes, criteria }: LiveStudy): Response[] {
  const inCriteria = leavesOf(criteria).flatMap((leaf) =>
    leaf.type === "SELECT" && leaf.filterId.startsWith("studies-") ? leaf.selectedValues : [],
  );
  return [id, ...excludes, ...inCriteria];
}
