import { Subject, type TextMatcher } from "@eligo/audience-compiler";
import { type KeptRow, keptFrom, shareRuns } from "@eligo/database";
import { isOpenTo, textMatcherFor } from "@eligo/eligibility";
import { firstPlace, isDeleted, notFound } from "@eligo/schema";
import type { QueryContext } from "../context.ts";
import type { ListedOffer } from "../live/studies.ts";

export interface StudyPage {
  readonly studies: readonly ListedOffer[];
  readonly hasMore: boolean;
}

const statement = "select number, version, facts, stream, state, history from participant_state where stream = any($1)";

const noText: TextMatcher = () => false;

/** The studies that a participant may take, in order of id. Requests that arrive together share one read. */
export function studyLister(
  context: QueryContext,
): (participantId: string, limit: number, after?: string) => Promise<StudyPage> {
  const { reads, studies, events, db } = context;
  const readStates = shareRuns(async (streams: string[]) => {
    const found = await reads.prepared<KeptRow>("states", statement, [streams]);
    return new Map(found.map((row) => [row.stream, row]));
  });

  return async (participantId, limit, after = "") => {
    const stream = events.participantStream(participantId);
    const row = (await readStates(stream)).get(stream);
    const kept = row && keptFrom(row);
    if (!kept || isDeleted(kept.person)) throw notFound("participant", participantId);

    const { all, criteria, textLeaves } = studies.offers(context.present());
    const textMatches = textLeaves.length === 0 ? noText : await textMatcherFor(db, textLeaves, kept.person);
    const subject = new Subject(kept.person, textMatches, studies.historyOf(kept.history));
    const page: ListedOffer[] = [];
    const first = firstPlace(all.length, (place) => (all[place] as ListedOffer).id > after);
    for (const place of criteria.metBy(subject)) {
      const offer = all[place] as ListedOffer;
      if (place < first || !isOpenTo(offer, subject)) continue;
      if (page.length === limit) return { studies: page, hasMore: true };
      page.push(offer);
    }
    return { studies: page, hasMore: false };
  };
}
