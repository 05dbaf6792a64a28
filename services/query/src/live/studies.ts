import { isDeepStrictEqual } from "node:util";
import {
  type AudienceContext,
  type Condition,
  everybody,
  isEverybody,
  longHistory,
  type StudyHistory,
} from "@eligo/audience-compiler";
import { type Db, readNumbers, rows } from "@eligo/database";
import {
  basisOf,
  conditionsOf,
  conflictsOf,
  filtersNamedBy,
  isOpenAround,
  loadStudies,
  noPanelRule,
  type Offer,
  openingOf,
  type ParsedStudy,
  type Quota,
  type Room,
  type RuleCondition,
  readPanelRule,
  roomIn,
  type StudyConditions,
  studiesNamedBy,
  whoMayTake,
} from "@eligo/eligibility";
import {
  addTo,
  type Catalogue,
  type CellCounts,
  type Changes,
  type Day,
  type PackedHistory,
  type Study,
} from "@eligo/schema";
import { sql } from "kysely";
import type { Follower } from "./feed.ts";
import { StaleIds } from "./stale-ids.ts";

export interface ListedOffer extends Offer {
  /** Its entry in a list, as JSON. Spelling a hundred of these anew would cost more than choosing them. */
  readonly json: string;
  /** Who could take it if it had room and there were no panel rule. The object stays while the study and its conflicts do. */
  readonly condition: Condition;
  /** With its conflicts, this decides its conditions: the study's version, the day, and its filters' declared types. */
  readonly basis: string;
  readonly quotas: readonly Quota[];
  /** Missing while no cell is full. Like `placesTaken`, it changes in place. */
  readonly room?: Room;
}

export interface Offers {
  /** The active studies that are open at some time today or tomorrow, in order of id. */
  readonly all: readonly ListedOffer[];
  /** The panel rule, unless everybody meets it. It is tested once, and not as a part of each offer. */
  readonly rule?: RuleCondition;
  readonly today: Day;
}

interface Entry {
  readonly excludes: readonly string[];
  /** Only an active study's criteria are held. */
  readonly study?: ParsedStudy;
  placesTaken: number;
  taken: CellCounts;
  /** Missing once the day or a filter's type has changed. */
  conditions?: StudyConditions;
  offer?: ListedOffer & { placesTaken: number; room?: Room };
}

/** Every published study and the panel rule, compiled and ready to be tested against a participant. */
export class LiveStudies implements Follower {
  rule = noPanelRule;
  private isRuleStale = true;
  private entries = new Map<string, Entry>();
  private numbers = new Map<string, number>();
  private ids = new Map<number, string>();
  private readonly stale = new StaleIds();
  private context: AudienceContext | undefined;
  private cached: Offers | undefined;

  constructor(private readonly db: Db) {}

  offers(context: AudienceContext): Offers {
    if (context.today !== this.context?.today || context.catalogue !== this.context.catalogue) this.moveTo(context);
    this.cached ??= this.compile(context);
    return this.cached;
  }

  excludersOf(studyId: string): string[] {
    return [...this.entries].filter(([, { excludes }]) => excludes.includes(studyId)).map(([id]) => id);
  }

  /** A packed history, by the ids of the studies that the offers name. */
  historyOf(packed: PackedHistory): StudyHistory {
    let known: Map<string, number> | undefined;
    const unpacked = (): Map<string, number> => {
      known ??= this.unpack(packed);
      return known;
    };
    const searched = (studyId: string): number => packed.get(this.numbers.get(studyId) ?? -1)?.flags ?? 0;
    return {
      size: packed.size,
      flagsOf: packed.size > longHistory ? searched : (studyId) => unpacked().get(studyId) ?? 0,
      studyIds: () => unpacked().keys(),
    };
  }

  apply({ studies, panelRule, places = [] }: Changes): void {
    if (panelRule) this.isRuleStale = true;
    this.stale.add(studies);
    for (const [number, placesTaken, taken] of places) {
      const entry = this.entries.get(this.ids.get(number) ?? "");
      if (!entry) continue;
      entry.placesTaken = placesTaken;
      entry.taken = taken ?? entry.taken;
      const { offer } = entry;
      if (offer) offer.placesTaken = placesTaken;
      if (offer && taken) offer.room = roomIn(offer.quotas, taken, offer.room);
    }
  }

  reset(): void {
    this.stale.addAll();
    this.isRuleStale = true;
  }

  async refresh(): Promise<void> {
    if (this.isRuleStale) await this.refreshRule();
    await this.refreshStudies();
  }

  private async refreshRule(): Promise<void> {
    const rule = await readPanelRule(this.db);
    this.addNumbers((await readNumbers(this.db, { study: rule.studyIds })).study);
    [this.rule, this.isRuleStale, this.cached] = [rule, false, undefined];
  }

  private refreshStudies(): Promise<void> {
    return this.stale.refresh(async (ids) => {
      const found = await rows(
        this.db,
        sql<{
          id: string;
          excludes: string[];
          placesTaken: number;
          taken: CellCounts | null;
          definition: string | null;
        }>`
          select id, excludes, held as "placesTaken", taken, case when status = 'active' then definition end as definition
          from published_study join study using (id) where ${ids ? sql`id = any(${ids})` : sql`true`}`,
      );
      const active = found.flatMap(({ definition }): Study[] => (definition ? [JSON.parse(definition)] : []));
      const studies = new Map((await loadStudies(this.db, active)).map((study) => [study.id, study]));
      const fresh = found.map(({ id, excludes, placesTaken, taken }): [string, Entry] => [
        id,
        { excludes, placesTaken, taken: taken ?? {}, study: studies.get(id) },
      ]);
      const named = fresh.flatMap(([id, { study }]) => (study ? studiesNamedBy(study) : [id]));
      const numbers = (await readNumbers(this.db, { study: ids ? named : [...named, ...this.rule.studyIds] })).study;

      if (!ids) [this.entries, this.numbers, this.ids] = [new Map(), new Map(), new Map()];
      for (const [id, entry] of fresh) this.entries.set(id, entry);
      this.addNumbers(numbers);
      this.cached = undefined;
    });
  }

  private addNumbers(numbers: ReadonlyMap<string, number>): void {
    for (const [id, number] of numbers) {
      this.numbers.set(id, number);
      this.ids.set(number, id);
    }
  }

  /** A condition depends only on the day and on the declared types of its filters, so most changes of the catalogue leave it good. */
  private moveTo(context: AudienceContext): void {
    const retyped = context.today === this.context?.today && retypedFilters(this.context.catalogue, context.catalogue);
    this.context = context;
    if (retyped && retyped.size === 0) return;
    for (const entry of this.entries.values()) {
      if (!retyped || (entry.study && filtersNamedBy(entry.study).some((id) => retyped.has(id))))
        entry.conditions = undefined;
    }
    this.cached = undefined;
  }

  private unpack(packed: PackedHistory): Map<string, number> {
    const flags = new Map<string, number>();
    for (let index = 0; index < packed.size; index++) {
      const id = this.ids.get(packed.studyAt(index));
      if (id !== undefined) flags.set(id, packed.flagsAt(index));
    }
    return flags;
  }

  private compile(context: AudienceContext): Offers {
    const excluders = new Map<string, string[]>();
    for (const [id, { excludes }] of this.entries) for (const excluded of excludes) addTo(excluders, excluded, id);
    const all: ListedOffer[] = [];
    const active = [...this.entries].filter(([, { study }]) => study);
    for (const [id, entry] of active.sort(([a], [b]) => (a < b ? -1 : 1))) {
      if (!entry.study || !isOpenAround(openingOf(entry.study), context.today)) continue;
      const conflicts = conflictsOf(entry, excluders.get(id) ?? []);
      if (!entry.offer || !entry.conditions || !isDeepStrictEqual(entry.offer.conflicts, conflicts)) {
        const { name, places } = entry.study;
        entry.conditions ??= conditionsOf(entry.study, context);
        const { quotas } = entry.conditions;
        const condition = whoMayTake({ id, conflicts }, entry.conditions, everybody);
        entry.offer = {
          id,
          opening: openingOf(entry.study),
          places,
          placesTaken: entry.placesTaken,
          conflicts,
          condition,
          basis: basisOf(entry.study.version, filtersNamedBy(entry.study), context),
          quotas,
          room: roomIn(quotas, entry.taken),
          json: JSON.stringify({ id, name }),
        };
      }
      all.push(entry.offer);
    }
    const rule = this.rule.on(context);
    return { all, rule: isEverybody(rule.condition) ? undefined : rule, today: context.today };
  }
}

function retypedFilters(before: Catalogue, after: Catalogue): Set<string> {
  const isRetyped = (id: string): boolean => before.get(id)?.declared.dataType !== after.get(id)?.declared.dataType;
  return new Set([...before.keys(), ...after.keys()].filter(isRetyped));
}
