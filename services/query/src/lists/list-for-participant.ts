import { matches, Subject } from "@eligo/audience-compiler";
import { Turns, Work } from "@eligo/background";
import { type KeptParticipant, type KeptRow, keptFrom, prepared, shareRuns } from "@eligo/database";
import { isTaking } from "@eligo/eligibility";
import { firstIndex, groupBy, type Instant, isBanned, isDeleted, notFound } from "@eligo/schema";
import type { LiveContext } from "../context.ts";
import type { ListedOffer, Offers } from "../live/studies.ts";
import { mostTestedAlone, OfferTests } from "./offer-tests.ts";
import type { LiveMatches } from "./table/live-matches.ts";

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

const noStudies: StudyPage = { studies: [], hasMore: false };

type Row = KeptRow & { history: Buffer };

/** The studies that a participant may take, in order of id. */
export class StudyLister {
  /**
   * For the lists that read Postgres, which costs several times as much. In a crowd most of them wait here, and by their
   * turn the column that they lacked has usually come.
   */
  readonly turns = new Turns("lists", { width: 16, mostWaiting: 10_000 });
  private readonly tests = new OfferTests();
  /** Requests that arrive together share one read. */
  private readonly readStates = shareRuns(async (streams: string[]) =>
    groupBy(await this.context.reads.prepared<Row>(statement, [streams]), ({ stream }) => stream),
  );

  constructor(
    private readonly context: LiveContext,
    /** Missing when this process holds no bitmaps. */
    private readonly matches: LiveMatches | undefined,
    private readonly noteSource: (source: "memory" | "postgres") => void,
  ) {}

  /** `key` is the caller's. */
  list(participantId: string, request: PageRequest, key: string): StudyPage | Promise<StudyPage> {
    const page = this.fromMemory(participantId, request);
    if (page) return page;
    const read = async (): Promise<StudyPage> =>
      this.fromMemory(participantId, request) ?? this.withKeptState(participantId, request);
    return this.turns.run(new Work(key), read);
  }

  /** Does ahead of time what the first list from Postgres would have to do. */
  async prepare(): Promise<void> {
    this.tests.follow(this.offers());
    await this.readStates("");
  }

  private fromMemory(participantId: string, request: PageRequest): StudyPage | undefined {
    const offers = this.offers();
    const row = this.matches?.rowOf(participantId, offers);
    if (!row || row.apart.length > 0 || row.isRuleApart) return undefined;
    this.noteSource("memory");
    return pageOf(offers, row.met, request, this.context.clock());
  }

  private async withKeptState(participantId: string, request: PageRequest): Promise<StudyPage> {
    this.noteSource("postgres");
    const { studies, catalogue, clock } = this.context;
    const correct = this.matches?.beginCorrection();
    const kept = await this.readKept(participantId);
    if (!kept || isDeleted(kept.person)) throw notFound("participant", participantId);
    if (isBanned(kept.person)) return noStudies;

    const offers = this.offers();
    const subject = new Subject(catalogue.withAnswers(kept), studies.historyOf(kept.history));
    const meets = (index: number): boolean => matches((offers.all[index] as ListedOffer).condition, subject);
    const findsRoom = (index: number): boolean => {
      const { room } = offers.all[index] as ListedOffer;
      return !room || matches(room.condition, subject);
    };
    const row = this.matches?.rowOf(participantId, offers);
    const meetsRule = !offers.rule || matches(offers.rule.condition, subject);
    if (row && !meetsRule) return noStudies;
    if (row && row.apart.length <= mostTestedAlone) {
      const all = [...row.met, ...row.apart.filter((index) => meets(index) && findsRoom(index))];
      return pageOf(
        offers,
        all.sort((a, b) => a - b),
        request,
        clock(),
      );
    }
    const met = this.tests.metBy(subject, offers);
    if (!row) correct?.(kept.number, offers, subject, met);
    return meetsRule ? pageOf(offers, met.filter(findsRoom), request, clock()) : noStudies;
  }

  private async readKept(participantId: string): Promise<KeptParticipant | undefined> {
    const { events, catalogue, feed } = this.context;
    const stream = events.participantStream(participantId);
    const pieces = (await this.readStates(stream)).get(stream);
    const kept = pieces && keptFrom(joined(pieces));
    // The state may hold an answer to a filter that the catalogue is still reading. Leaving it out would give wrong bits.
    if (kept && !catalogue.knowsFiltersOf(kept)) await feed.catchUp();
    return kept;
  }

  private offers(): Offers {
    return this.context.studies.offers(this.context.present());
  }
}

function pageOf({ all }: Offers, met: readonly number[], { limit, after }: PageRequest, now: Instant): StudyPage {
  const first = after === undefined ? 0 : firstIndex(all.length, (index) => (all[index] as ListedOffer).id > after);
  const studies: ListedOffer[] = [];
  for (const index of met) {
    const offer = all[index] as ListedOffer;
    if (index < first || !isTaking(offer, now)) continue;
    if (studies.length === limit) return { studies, hasMore: true };
    studies.push(offer);
  }
  return { studies, hasMore: false };
}

function joined(pieces: readonly Row[]): Row {
  const first = pieces[0] as Row;
  return pieces.length === 1 ? first : { ...first, history: Buffer.concat(pieces.map(({ history }) => history)) };
}
