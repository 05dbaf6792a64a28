import type { Undo } from "@eligo/api";
import { type Db, execute, readFilters, textArray } from "@eligo/database";
import { questionStream } from "@eligo/event-store";
import { distinct, eventsInForce, importOf, isQuestion, type QuestionEvent, type StoredEvent } from "@eligo/schema";
import { packSets } from "@eligo/stored-sets";
import type { IngestContext } from "../context.ts";
import { recordEvents } from "../events/record.ts";
import { removeUnusedNames, termsNaming } from "../projection/erased-names.ts";
import { appendToFeed } from "../projection/feed.ts";
import { projecting } from "../projection/transaction.ts";
import { filtersDescribedBy } from "./earlier-releases.ts";
import type { RowUndo } from "./undo-rows.ts";

type History = readonly StoredEvent<QuestionEvent>[];

/** Takes back what an import said about its filters, and removes those that only it made. Its rows must be undone. */
export async function undoQuestions(
  context: IngestContext,
  importId: string,
  { answered, answeredElsewhere }: RowUndo,
): Promise<Pick<Undo, "removedFilters" | "filtersInUse">> {
  const { db, events } = context;
  // An import that was interrupted may have described filters that none of its stored rows answers.
  const described = await filtersDescribedBy(events.store, [...(await readFilters(db)).keys()], importId);
  const filterIds = distinct([...described, ...answered]).sort();

  const histories = await events.store.read(filterIds.map((filterId) => ({ stream: questionStream(filterId) })));
  const historyOf = (filterId: string): History => (histories.get(questionStream(filterId)) ?? []) as History;
  const filtersInUse = await namedInCriteria(db, filterIds.filter(isQuestion));
  const unused = filterIds.filter((filterId) => !filtersInUse.includes(filterId));
  await recordEvents(
    context,
    unused
      .filter((filterId) => eventsInForce(historyOf(filterId)).some((event) => importOf(event) === importId))
      .map((filterId) => ({ body: { type: "QuestionImportUndone", filterId, importId } })),
  );
  await context.project(unused.map((filterId) => ({ stream: questionStream(filterId), version: Infinity })));

  const existedBefore = (filterId: string): boolean =>
    historyOf(filterId).some(({ body }) => body.type === "QuestionInferred" && body.existedBefore);
  const onlyImported = unused.filter((id) => isQuestion(id) && !answeredElsewhere.has(id) && !existedBefore(id));
  return { removedFilters: await removeFilters(db, onlyImported), filtersInUse };
}

/** Removes those that no event describes any more, and that nobody else has answered. */
function removeFilters(db: Db, filterIds: readonly string[]): Promise<string[]> {
  return projecting(db, { exclusive: true }, async (tx) => {
    const removed = await removeUnusedNames(tx, { filterIds, groupIds: [], studyIds: [] });
    await packSets(tx, termsNaming(removed));
    await appendToFeed(tx, { filters: [...removed.filterIds] });
    return removed.filterIds.toSorted();
  });
}

/**
 * Definitions are stored as JSON without spaces, where the text of a value has its quotes escaped. Every version of a
 * saved audience counts, since a study may refer to any of them.
 */
const naming = `
  select id from unnest($1::text[], $2::text[]) as filter (id, mention)
  where exists (select from published_study where strpos(definition, mention) > 0)
    or exists (select from saved_audience_version where strpos(definition, mention) > 0)
    or exists (select from setting where name = 'panel-rule' and strpos(value, mention) > 0)`;

async function namedInCriteria(db: Db, filterIds: readonly string[]): Promise<string[]> {
  const mentions = filterIds.map((filterId) => `"filterId":${JSON.stringify(filterId)}`);
  const found = await execute<{ id: string }>(db, { text: naming }, [textArray(filterIds), textArray(mentions)]);
  return found.map(({ id }) => id);
}
