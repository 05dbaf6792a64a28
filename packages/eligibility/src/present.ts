import { type Db, execute, prepared, readFilters, type Selection } from "@eligo/database";
import {
  admissionsStream,
  type EventStore,
  emptyHead,
  panelRuleStream,
  readStream,
  type StreamHead,
  studyStream,
} from "@eligo/event-store";
import {
  type AdmissionEvent,
  addToCells,
  type CellCounts,
  type Clock,
  cellKeys,
  dayOf,
  notFound,
  ruleHeading,
} from "@eligo/schema";
import { loadPanelRule, noPanelRule, type PanelRule } from "./panel-rule.ts";
import { filtersNamedBy, loadStudy, type ParsedStudy, studiesNamedBy } from "./published-study.ts";
import type { Stores } from "./stores.ts";
import { trueParticipants } from "./true-participant.ts";
import type { Standing } from "./verdict.ts";

// The order of the reads matters. Each head is read before the facts that rest on it, so an admission that appends on
// these heads has missed no earlier one. And the places are read before the participants, so whoever holds one of those
// places is seen to hold it, and is not refused for a study that they themselves have filled. The exclusions and
// the panel rule are read after the participants' heads, so they are no older than those that any earlier start of theirs met.

export interface PresentStudy {
  readonly study: ParsedStudy;
  readonly studyHead: StreamHead;
  readonly admissionsHead: StreamHead;
  readonly ruleHead: StreamHead;
  /** The places that the read model knows to be held, plus one for each admission that it has not seen yet. */
  readonly placesTaken: number;
  /** The same for each cell. */
  readonly taken: CellCounts;
}

interface StudyRow {
  readonly definition: string | null;
  readonly placesTaken: number;
  readonly taken: CellCounts | null;
  readonly settled_through: number;
  readonly settled_after: readonly number[];
}

const studyRow = prepared(
  "present study",
  `
    select case when version <> $2 then definition end as definition,
      held as "placesTaken", taken, settled_through, settled_after
    from published_study join study using (id) where id = $1`,
);

/** `known` is an earlier result's study, which is used again if it is still the present version. */
export async function presentStudy(
  { db, events }: Stores,
  studyId: string,
  known?: ParsedStudy,
): Promise<PresentStudy> {
  const heads = await events.store.heads([studyStream(studyId), admissionsStream(studyId), panelRuleStream]);
  const [row] = await execute<StudyRow>(db, studyRow, [studyId, known?.version ?? 0]);
  if (!row) throw notFound("study", studyId);
  const study = row.definition ? await loadStudy(db, JSON.parse(row.definition)) : (known as ParsedStudy);
  const admissionsHead = heads.get(admissionsStream(studyId)) ?? emptyHead;
  const unprojected = Math.max(0, admissionsHead.version - row.settled_through - row.settled_after.length);
  const needsStream = unprojected > 0 && study.quotas.length > 0;
  const unprojectedCells = needsStream ? await cellsNotIn(row, events.store, studyId, admissionsHead) : [];
  return {
    study,
    studyHead: heads.get(studyStream(studyId)) ?? emptyHead,
    admissionsHead,
    ruleHead: heads.get(panelRuleStream) ?? emptyHead,
    placesTaken: row.placesTaken + unprojected,
    taken: addToCells(row.taken ?? {}, unprojectedCells),
  };
}

/** The cells of the admissions, up to `head`, that the row does not count yet. */
async function cellsNotIn(row: StudyRow, store: EventStore, studyId: string, head: StreamHead): Promise<string[]> {
  const after = row.settled_through;
  const settled = new Set(row.settled_after);
  const later = await readStream<AdmissionEvent>(store, admissionsStream(studyId), after, head.version - after);
  return later.flatMap(({ version, body }) => (settled.has(version) ? [] : cellKeys(body.cells)));
}

export interface PresentStanding extends Standing {
  readonly participantStream: string;
  readonly participantHead: StreamHead;
}

export interface StandingOptions {
  readonly clock: Clock;
  /** `"all"` when an explanation will show the participants' lists. */
  readonly detail: "all" | "needed";
  /** It is used again if it is still the present version. */
  readonly knownRule: PanelRule;
}

/** By participant id, without those who are unknown or erased. */
export async function presentStandings(
  stores: Stores,
  { study, placesTaken, taken }: PresentStudy,
  participantIds: readonly string[],
  { clock, detail, knownRule }: StandingOptions,
): Promise<Map<string, PresentStanding>> {
  let limits: OtherLimits = { excluders: [], rule: knownRule };
  const filterIds = (): string[] => [...filtersNamedBy(study), ...limits.rule.filterIds];
  const participants = await trueParticipants(stores, participantIds, async (): Promise<Selection | undefined> => {
    limits = await readOtherLimits(stores.db, study.id, knownRule);
    if (detail === "all") return undefined;
    const studyIds = [...studiesNamedBy(study), ...limits.excluders, ...limits.rule.studyIds];
    // An age comes from the date of birth, where there is one.
    return { filterIds: [...filterIds(), "date-of-birth"], studyIds };
  });
  const catalogue = await readFilters(stores.db, filterIds());
  // After the reads, however long they took, so that nobody is admitted to a study that has closed meanwhile.
  const now = clock();
  const standings = new Map<string, PresentStanding>();
  for (const [id, { person, stream, head }] of participants) {
    if (!person) continue;
    standings.set(id, {
      person,
      study,
      now,
      today: dayOf(now),
      placesTaken,
      taken,
      ...limits,
      catalogue,
      participantStream: stream,
      participantHead: head,
    });
  }
  return standings;
}

/** What limits a study from outside its own definition. */
type OtherLimits = Pick<Standing, "excluders" | "rule">;

const otherLimits = `
  select array(select id from published_study where ever_excluded @> $1 and excludes @> $1) as excluders,
    (select case when starts_with(value, $2) then '' else value end from setting where name = 'panel-rule') as rule`;

async function readOtherLimits(db: Db, studyId: string, knownRule: PanelRule): Promise<OtherLimits> {
  type Row = { excluders: string[]; rule: string | null };
  const found = await execute<Row>(db, { text: otherLimits }, [[studyId], ruleHeading(knownRule.stored)]);
  const { excluders, rule } = found[0] as Row;
  if (rule === null) return { excluders, rule: noPanelRule };
  return { excluders, rule: rule === "" ? knownRule : await loadPanelRule(db, JSON.parse(rule)) };
}
