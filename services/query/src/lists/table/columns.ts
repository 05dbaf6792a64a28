import { BitmapPlanner, type Condition, leavesOf, type RangeLeaf, rangesBetween } from "@eligo/audience-compiler";
import { Work } from "@eligo/background";
import { isFull, type Room } from "@eligo/eligibility";
import { type Day, listTerm, responseTerm } from "@eligo/schema";
import { needsSlowSql } from "../../engines/engines.ts";
import type { ListedOffer, Offers } from "../../live/studies.ts";
import { type ColumnRequest, listsKey, requestFor } from "../column-job.ts";
import type { MatchTable } from "./match-table.ts";

/** How far a column's bits can be trusted. Times are those of the `ChangeClock`. */
export type Phase =
  /** Not at all. Its study is tested apart. */
  | { readonly name: "unwritten" }
  /** They are an earlier day's. They will do once everyone with a value in `moved` counts as changed. */
  | { readonly name: "overnight"; readonly asOf: number; readonly moved: readonly RangeLeaf[] }
  /** They are right for everyone who has not changed since `asOf`. */
  | { readonly name: "written"; readonly asOf: number };

export interface Column {
  readonly slot: number;
  /** The offer, the room or the panel rule that it stands for. Each is replaced whenever its condition may have changed. */
  readonly subject: { readonly condition: Condition };
  readonly today: Day;
  readonly request: ColumnRequest;
  readonly isSlow: boolean;
  /** The sources that its bits depend on. Some stand for a whole kind; see `termsOf`. */
  readonly terms: readonly string[];
  /** It is abandoned when no study needs the column any more. */
  readonly work: Work;
  phase: Phase;
}

export const noSlot = -1;
export const needsNoSlot = -2;

/** All that a list reads of the columns, close together in memory. It is replaced whenever any of it changes. */
export interface Layout {
  /** For each offer, the slot of its written column, or `noSlot`. A study that is full has `needsNoSlot`. */
  readonly slots: Int32Array;
  /** The same for the column of its room. A study with no full cell has `needsNoSlot`. */
  readonly roomSlots: Int32Array;
  /** The indexes of the offers that have `noSlot`. */
  readonly apart: readonly number[];
  /** Whoever has not changed since this time has the right bits in every written column. */
  readonly oldestAsOf: number;
}

const anyResponse = responseTerm("");
const ruleKey = "rule";

/**
 * Which column stands for each active study. While a study has full cells it has a second one, for those who still find
 * room. So when a cell fills or is freed, only that column is written again. The panel rule has one for all studies.
 */
export class Columns {
  /** Both are by the study's id. */
  private readonly studies = new Map<string, Column>();
  private readonly rooms = new Map<string, Column>();
  /** It has one entry while there is a panel rule. */
  private readonly rules = new Map<string, Column>();
  private readonly dependents = new Map<string, number>();
  private knownLayout: Layout | undefined;

  constructor(
    private readonly table: MatchTable,
    public offers: Offers,
  ) {
    this.follow(offers);
  }

  *all(): Generator<Column> {
    yield* this.rules.values();
    yield* this.studies.values();
    yield* this.rooms.values();
  }

  get layout(): Layout {
    this.knownLayout ??= this.layOut();
    return this.knownLayout;
  }

  ofStudy({ id }: ListedOffer): Column {
    return this.studies.get(id) as Column;
  }

  get ofRule(): Column | undefined {
    return this.rules.get(ruleKey);
  }

  ofRoomsAndRule(): Column[] {
    return [...this.rooms.values(), ...this.rules.values()];
  }

  /** An offer's places and room change in place. */
  notePlacesChanged(): void {
    this.knownLayout = undefined;
  }

  dependOn(term: string): boolean {
    const kind = term.startsWith(anyResponse) ? anyResponse : term.slice(0, term.indexOf(":") + 1);
    return this.dependents.has(term) || this.dependents.has(kind);
  }

  /** Gives a column to each of the offers and to each one's present room, and takes back all others. */
  follow(offers: Offers): void {
    const { rule } = offers;
    const withRoom = offers.all.filter((offer) => offer.room && !isFull(offer));
    if (offers !== this.offers || this.studies.size === 0) {
      this.offers = offers;
      this.knownLayout = undefined;
      this.keepOnly(this.studies, offers.all);
      for (const offer of offers.all) this.assign(this.studies, offer.id, offer, () => requestFor(offer, "study"));
      if (rule) this.assign(this.rules, ruleKey, rule, () => ({ ruleBasis: rule.basis }));
      else this.keepOnly(this.rules, []);
    }
    this.keepOnly(this.rooms, withRoom);
    for (const offer of withRoom)
      this.assign(this.rooms, offer.id, offer.room as Room, () => requestFor(offer, "room"));
  }

  setPhase(column: Column, phase: Phase): void {
    column.phase = phase;
    this.knownLayout = undefined;
  }

  clear(): void {
    for (const columns of [this.studies, this.rooms, this.rules]) this.keepOnly(columns, []);
  }

  private keepOnly(columns: Map<string, Column>, offers: readonly ListedOffer[]): void {
    const wanted = new Set(offers.map(({ id }) => id));
    for (const [id, column] of columns) {
      if (wanted.has(id)) continue;
      columns.delete(id);
      this.retire(column);
      this.table.giveSlot(column.slot);
    }
  }

  private assign(
    columns: Map<string, Column>,
    key: string,
    subject: Column["subject"],
    request: () => ColumnRequest,
  ): void {
    const { today } = this.offers;
    const { condition } = subject;
    const earlier = columns.get(key);
    if (earlier?.subject === subject) return;
    const kept = earlier && phaseAfter(earlier, condition, today);
    const terms = kept ? earlier.terms : termsOf(condition);
    for (const term of terms) this.dependents.set(term, (this.dependents.get(term) ?? 0) + 1);
    if (earlier) this.retire(earlier);
    columns.set(key, {
      slot: earlier?.slot ?? this.table.takeSlot(),
      subject,
      today,
      request: request(),
      isSlow: kept ? earlier.isSlow : needsSlowSql(condition),
      terms,
      work: new Work(listsKey),
      phase: kept ?? { name: "unwritten" },
    });
  }

  private retire({ work, terms }: Column): void {
    work.abandon(new Error("No study needs this column any more."));
    for (const term of terms) {
      const others = (this.dependents.get(term) as number) - 1;
      if (others === 0) this.dependents.delete(term);
      else this.dependents.set(term, others);
    }
    this.knownLayout = undefined;
  }

  private layOut(): Layout {
    const slots = new Int32Array(this.offers.all.length);
    const roomSlots = new Int32Array(this.offers.all.length);
    const apart: number[] = [];
    for (const [index, offer] of this.offers.all.entries()) {
      slots[index] = isFull(offer) ? needsNoSlot : slotOf(this.ofStudy(offer), offer);
      roomSlots[index] = offer.room ? slotOf(this.rooms.get(offer.id), offer.room) : needsNoSlot;
      if (slots[index] === noSlot) apart.push(index);
    }
    let oldestAsOf = Infinity;
    for (const { phase } of this.all()) if (phase.name !== "unwritten") oldestAsOf = Math.min(oldestAsOf, phase.asOf);
    return { slots, roomSlots, apart, oldestAsOf };
  }
}

/** A room's column stands for other cells if they have changed since the last `follow`. */
function slotOf(column: Column | undefined, subject: Column["subject"]): number {
  return column?.subject === subject && column.phase.name === "written" ? column.slot : noSlot;
}

/** A column's bits outlive an edit that leaves its condition the same, and a change of the day. Missing otherwise. */
function phaseAfter(earlier: Column, condition: Condition, today: Day): Phase | undefined {
  const { phase } = earlier;
  const moved = phase.name === "written" && rangesBetween(earlier.subject.condition, condition);
  if (!moved) return undefined;
  if (moved.length === 0) return phase;
  return today === earlier.today ? undefined : { name: "overnight", asOf: phase.asOf, moved };
}

const mostNamed = 1000;

/** A `TEXT` criterion stands for any response. So does a very long selection, or for any entry of its list. */
function termsOf(condition: Condition): string[] {
  const planner = new BitmapPlanner(() => []);
  const kinds = new Set<string>();
  for (const leaf of leavesOf(condition)) {
    if (leaf.kind === "text" || (leaf.kind === "responses" && leaf.keys.size > mostNamed)) kinds.add(anyResponse);
    else if (leaf.kind === "entries" && leaf.ids.size > mostNamed) kinds.add(listTerm(leaf.filterId, ""));
    else planner.plan(leaf);
  }
  return [...planner.sources.keys(), ...kinds];
}
