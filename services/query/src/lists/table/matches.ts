import { matches, type Subject } from "@eligo/audience-compiler";
import type { Log } from "@eligo/background";
import type { Changes } from "@eligo/schema";
import type { Offers } from "../../live/studies.ts";
import { ChangeClock } from "./change-clock.ts";
import { type AskForBits, ColumnWriter } from "./column-writer.ts";
import { type Column, Columns, needsNoSlot, noSlot } from "./columns.ts";
import { MatchTable } from "./match-table.ts";

/** What the table knows of one participant. Both lists hold indexes of offers. */
export interface Row {
  /** They meet the study's condition, and its quotas have room for them. Ascending. */
  readonly met: readonly number[];
  /** The table cannot tell, so these must be tested against the participant's kept state. */
  readonly apart: readonly number[];
  /** The table cannot tell whether they meet the panel rule, and the two lists hold only if they do. */
  readonly isRuleApart?: boolean;
}

/**
 * Which active studies' conditions each participant meets, so that a list needs nothing from Postgres. A participant whom
 * the feed names in a set that some study depends on is stale: their next list is made from their kept state, and
 * corrects their bits.
 */
export class Matches {
  readonly table = new MatchTable();
  readonly clock = new ChangeClock();
  readonly columns: Columns;
  readonly writer: ColumnWriter;

  /** A column is written again once it is `mostChanges` old, so that few participants are ever stale. */
  constructor(offers: Offers, ask: AskForBits, mostChanges: () => number, log: Log) {
    this.columns = new Columns(this.table, offers);
    this.writer = new ColumnWriter(this.table, this.columns, this.clock, ask, mostChanges, log);
  }

  follow(offers: Offers): void {
    this.columns.follow(offers);
    this.writer.askForDue();
  }

  /** Missing if the participant is stale. */
  rowOf(number: number): Row | undefined {
    const { columns, table } = this;
    const { slots, roomSlots, apart, oldestAsOf } = columns.layout;
    if (this.clock.changedAt(number) > oldestAsOf) return undefined;
    const rule = columns.ofRule;
    const isRuleApart = rule !== undefined && rule.phase.name !== "written";
    if (rule && !isRuleApart && !table.has(rule.slot, number)) return { met: [], apart: [] };
    const row = { met: [] as number[], apart, isRuleApart };
    for (const index of table.setAmong(slots, number)) {
      const roomSlot = roomSlots[index] as number;
      if (roomSlot === noSlot) row.apart = [...row.apart, index];
      else if (roomSlot === needsNoSlot || table.has(roomSlot, number)) row.met.push(index);
    }
    return row;
  }

  /** `subject` was read after the time `readAt`, and meets the conditions of the offers whose indexes are in `met`. */
  correct(number: number, readAt: number, subject: Subject, met: readonly number[]): void {
    const { columns, table, clock } = this;
    const changedAt = clock.changedAt(number);
    // A column that is on its way may bring older bits than these, so the participant must stay stale until it has come.
    if (changedAt > readAt || changedAt > this.writer.oldestAskedAt) return;
    // A newer column is right already. It may even know of a later change, to a set that no study named before.
    const isOlder = ({ phase }: Column): boolean => phase.name !== "unwritten" && phase.asOf < changedAt;
    const metOffers = new Set(met);
    for (const [index, offer] of columns.offers.all.entries()) {
      const column = columns.ofStudy(offer);
      if (isOlder(column)) table.write(column.slot, number, metOffers.has(index));
    }
    for (const column of columns.ofRoomsAndRule())
      if (isOlder(column)) table.write(column.slot, number, matches(column.subject.condition, subject));
    clock.noteCorrected(number);
  }

  apply({ added = [], removed = [], measured = [], created = [], places }: Changes): void {
    if (places) this.columns.notePlacesChanged();
    const changed = new Set(created);
    for (const sets of [added, removed]) {
      for (const [term, numbers] of sets)
        if (this.columns.dependOn(term)) for (const number of numbers) changed.add(number);
    }
    for (const [term, pairs] of measured)
      if (this.columns.dependOn(term)) for (const [number] of pairs) changed.add(number);
    this.clock.noteChanges(changed);
  }
}
