import type { Work } from "@eligo/background";
import { streamKind } from "@eligo/event-store";
import type { IngestContext } from "../context.ts";
import { Batch, type Recorded } from "./batch.ts";
import { catalogueFor, checkBatch } from "./check-batch.ts";
import type { Submission } from "./submission.ts";

export interface RecordOptions {
  /** Pauses while the events are checked. If it is abandoned by then, nothing is stored. */
  readonly work?: Work;
  /** Is given the streams that are about to get events. */
  beforeStoring?(streams: string[]): Promise<void>;
}

/** Sets duplicates aside, checks all the rest, and only then stores them. */
export async function recordEvents(
  context: IngestContext,
  submissions: readonly Submission[],
  { work, beforeStoring }: RecordOptions = {},
): Promise<Recorded> {
  const batch = await Batch.lookUp(context, submissions, work);
  const fresh = batch.freshAmong(submissions);
  await checkBatch(context, fresh, await catalogueFor(context.db, fresh), work);
  batch.add(submissions);
  if (fresh.length > 0) await beforeStoring?.(batch.streamsToAppendTo());
  await batch.store();
  const recorded = batch.outcomeOf(submissions) as Recorded;

  // A declaration binds the answers that arrive after it, so it must be live before it is acknowledged.
  const questions = recorded.changes.filter(({ stream }) => streamKind(stream) === "question");
  if (questions.length > 0) await context.project(questions);
  return recorded;
}

export type Outcome = Recorded | { readonly error: unknown };

/**
 * Does for several requests what `recordEvents` would do for each in turn, with one look-up and one append for all.
 * A request that is refused stores nothing, and the others are stored as if it had not come. No event may be about a
 * question, since the requests share one catalogue.
 */
export async function recordTogether(
  context: IngestContext,
  requests: readonly (readonly Submission[])[],
): Promise<Outcome[]> {
  const all = requests.flat();
  const [batch, catalogue] = await Promise.all([Batch.lookUp(context, all), catalogueFor(context.db, all)]);
  const refusals = new Map<number, Outcome>();
  for (const [index, submissions] of requests.entries()) {
    try {
      await checkBatch(context, batch.freshAmong(submissions), catalogue);
      batch.add(submissions);
    } catch (error) {
      refusals.set(index, { error });
    }
  }
  const failure = await batch.store().catch((error: unknown) => error);
  return requests.map(
    (submissions, index) => refusals.get(index) ?? batch.outcomeOf(submissions) ?? { error: failure },
  );
}
