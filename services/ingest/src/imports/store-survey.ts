import { type Catalogue, EligoError, type ImportEvent, importEventId } from "@eligo/schema";
import type { ImportReport, Survey } from "@eligo/survey-reader";
import type { IngestContext } from "../context.ts";
import { recordEvents } from "../events/record.ts";
import { batches } from "./batches.ts";
import { countBatches, hasUndoBegun, listBatch, recordStep } from "./log.ts";
import { listSubmissions, rowSubmission } from "./row-events.ts";
import { undoImport } from "./undo.ts";

export type Outcome = Pick<ImportReport, "duplicates" | "dropped">;

/** One batch is projected while the next is stored, and no more, so an import cannot flood the projector. */
export async function storeSurvey(
  context: IngestContext,
  start: ImportEvent,
  survey: Survey,
  catalogue: Catalogue,
): Promise<Outcome> {
  const { importId } = start;
  const log = await recordStep(context, start, (present) => !present);
  const list = (streams: readonly string[]): Promise<void> => listBatch(context, importId, streams);
  const outcome = { duplicates: 0, dropped: 0 };
  let projected: Promise<void> | undefined;
  for await (const rows of batches(survey.rows("storing"))) {
    if (!projected) await describeQuestions(context, importId, survey, catalogue);
    const submissions = rows.map((row) => rowSubmission(importId, row));
    const { changes, duplicates, dropped } = await recordEvents(context, submissions, { beforeStoring: list });
    const longLists = rows.flatMap((row) => listSubmissions(importId, row));
    const pieces = await recordEvents(context, longLists, { beforeStoring: list });
    outcome.duplicates += duplicates;
    outcome.dropped += dropped;
    // An undo that begins after this check finds these rows. One that began before it may have passed them by.
    if (await hasUndoBegun(context.events.store, importId, log)) {
      await undoImport(context, importId);
      throw new EligoError("invalid_request", `The import ${importId} was undone while its rows were being stored.`);
    }
    await projected;
    projected = context.project([...changes, ...pieces.changes]);
    // A failure is thrown at the next `await projected`, and must not count as unhandled until then.
    projected.catch(() => {});
  }
  await projected;
  await recordStep(context, { type: "ImportFinished", importId }, (present) => present?.status === "unfinished");
  return outcome;
}

/**
 * The questions are stored before any batch is listed, so a listed batch shows that they were. Storing them again could
 * add a filter that nobody answers, if one that the file filled has been removed since.
 */
async function describeQuestions(
  context: IngestContext,
  importId: string,
  { questions }: Survey,
  catalogue: Catalogue,
): Promise<void> {
  if ((await countBatches(context.events.store, importId)) > 0) return;
  const cameFromElsewhere = (filterId: string): boolean => {
    const filter = catalogue.get(filterId);
    return filter !== undefined && Object.keys(filter.inferred).length === 0;
  };
  await recordEvents(
    context,
    questions.map((question) => ({
      id: importEventId(importId),
      body: {
        type: "QuestionInferred",
        ...question,
        ...(cameFromElsewhere(question.filterId) && { existedBefore: true }),
      },
    })),
  );
}
