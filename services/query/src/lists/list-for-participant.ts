import { matches, Subject } from "@eligo/audience-compiler";
import { type KeptRow, keptFrom, prepared, shareRuns } from "@eligo/database";
import { isFull } from "@eligo/eligibility";
import { firstIndex, groupBy, isBanned, isDeleted, notFound } from "@eligo/schema";
import type { QueryContext } from "../context.ts";
import type { ListedOffer, Offers } from "../live/studies.ts";
import type { Correction, LiveMatches } from "./live-matches.ts";

export interface StudyPage {
  readonly studies: readonly ListedOffer[];
  readonly hasMore: boolean;
}

export interface PageRequest {
  readonly limit: number;
  /** The last study id of the page before. */
  readonly after?: string;
}

/** A long history comes as several rows. As one string it would be too large for V8's quick way to allocate. */
const statement = prepared(
  "states",
  `
  select number, version, facts, stream, summary, answers,
    substring(history from generate_series(1, octet_length(history) + 1, 50000) for 50000) as history
  from participant_state where stream = any($1)`,
);

type Row = KeptRow & { history: Buffer };

/** The studies that a participant may take, in order of id. */
export class StudyLister {
  /** Requests that arrive together share one read. */
  private readonly readStates = shareRuns(async (streams: string[]) =>
    groupBy(await this.context.reads.prepared<Row>(statement, [streams]), ({ stream }) => stream),
  );

  constructor(
    private readonly context: QueryContext,
    /** Missing when this process holds no bitmaps. */
    private readonly matches: LiveMatches | undefined,
    private readonly noteSource: (source: "memory" | "postgres") => void,
  ) {}

  list(participantId: string, request: PageRequest): StudyPage | Promise<StudyPage> {
    const offers = this.offers();
    const found = this.matches?.lookUp(participantId, offers);
    this.noteSource(Array.isArray(found) ? "memory" : "postgres");
    return Array.isArray(found) ? pageOf(offers, found, request) : this.fromKeptState(participantId, request, found);
  }

  private async fromKeptState(
    participantId: string,
    request: PageRequest,
    correction?: Correction,
  ): Promise<StudyPage> {
    const { studies, catalogue, events } = this.context;
    const stream = events.participantStream(participantId);
    const pieces = (await this.readStates(stream)).get(stream);
    const kept = pieces && keptFrom(joined(pieces));
    if (!kept || isDeleted(kept.person)) throw notFound("participant", participantId);
    if (isBanned(kept.person)) return { studies: [], hasMore: false };

    const offers = this.offers();
    const subject = new Subject(catalogue.withAnswers(kept), studies.historyOf(kept.history));
    const met = offers.conditions().metBy(subject);
    if (correction?.number === kept.number) this.matches?.correct(correction, offers, met, subject);
    const withRoom = met.filter((index) => {
      const { room } = offers.all[index] as ListedOffer;
      return !room || matches(room.condition, subject);
    });
    return pageOf(offers, withRoom, request);
  }

  private offers(): Offers {
    return this.context.studies.offers(this.context.present());
  }
}

function pageOf({ all }: Offers, met: readonly number[], { limit, after }: PageRequest): StudyPage {
  const first = after === undefined ? 0 : firstIndex(all.length, (index) => (all[index] as ListedOffer).id > after);
  const studies: ListedOffer[] = [];
  for (const index of met) {
    const offer = all[index] as ListedOffer;
    if (index < first || isFull(offer)) continue;
    if (studies.length === limit) return { studies, hasMore: true };
    studies.push(offer);
  }
  return { studies, hasMore: false };
}

function joined(pieces: readonly Row[]): Row {
  const first = pieces[0] as Row;
  return pieces.length === 1 ? first : { ...first, history: Buffer.concat(pieces.map(({ history }) => history)) };
}
