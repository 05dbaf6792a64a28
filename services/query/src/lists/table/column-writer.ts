import { anyOf, type RangeLeaf } from "@eligo/audience-compiler";
import { type Log, Work } from "@eligo/background";
import { describeFailure } from "@eligo/database";
import { numbersInBits } from "@eligo/stored-sets";
import { type ColumnRequest, listsKey } from "../column-job.ts";
import type { ChangeClock } from "./change-clock.ts";
import type { Column, Columns } from "./columns.ts";
import type { MatchTable } from "./match-table.ts";

/**
 * Gives a bit for each participant, from a state that is no older than the feed was at the call, and no newer than the
 * feed is on return. Missing if the study has changed meanwhile.
 */
export type AskForBits = (request: ColumnRequest, work: Work) => Promise<Uint32Array | undefined>;

/** How many columns may be asked for at once. A slow one must not keep the quick ones waiting. */
const widths = { quick: 8, slow: 2 };

const firstRestMs = 250;
const longestRestMs = 60_000;

/** Has the columns worked out by the thread that holds the bitmaps: new ones first, and old ones again in the background. */
export class ColumnWriter {
  /** When each column that is on its way was asked for, by the change clock. */
  private readonly askedAt = new Map<Column, number>();
  private readonly rests = new WeakMap<Column, { readonly ms: number; readonly until: number }>();
  private isAskingOvernight = false;

  constructor(
    private readonly table: MatchTable,
    private readonly columns: Columns,
    private readonly clock: ChangeClock,
    private readonly ask: AskForBits,
    /** A column is written again once it is this many changes old. */
    private readonly mostChanges: () => number,
    private readonly log: Log,
  ) {}

  /** A change after this time may be missing from a column that is yet to be written. */
  get oldestAskedAt(): number {
    return Math.min(...this.askedAt.values());
  }

  /** The columns that are unwritten, and have not failed yet. */
  untried(): Column[] {
    return [...this.columns.all()].filter((column) => column.phase.name !== "written" && !this.rests.has(column));
  }

  /** Asks for whatever is due, as far as there is room. Each answer calls this again. */
  askForDue(): void {
    const now = performance.now();
    const dueSince = this.clock.now - this.mostChanges();
    const due: Record<Column["phase"]["name"], Column[]> = { unwritten: [], overnight: [], written: [] };
    for (const column of this.columns.all()) {
      const { phase } = column;
      if (phase.name === "written" && phase.asOf > dueSince) continue;
      if (!this.askedAt.has(column) && (this.rests.get(column)?.until ?? 0) <= now) due[phase.name].push(column);
    }
    if (due.overnight.length > 0 && !this.isAskingOvernight) void this.catchUpOvernight(due.overnight);
    const asked = { quick: 0, slow: 0 };
    for (const column of this.askedAt.keys()) asked[speedOf(column)]++;
    for (const column of [...due.unwritten, ...due.written.sort((a, b) => asOf(a) - asOf(b))]) {
      const speed = speedOf(column);
      if (asked[speed] >= (column.phase.name === "written" ? 1 : widths[speed])) continue;
      asked[speed]++;
      void this.write(column);
    }
  }

  private async write(column: Column): Promise<void> {
    const asOf = this.clock.now;
    this.askedAt.set(column, asOf);
    const bits = await this.bitsFor([column], column.request, column.work);
    this.askedAt.delete(column);
    if (bits && !column.work.isAbandoned) {
      this.table.writeColumn(column.slot, bits);
      this.columns.setPhase(column, { name: "written", asOf });
    }
    this.askForDue();
  }

  /** Few participants pass the end of a range overnight, so only those are corrected, and the columns stay. */
  private async catchUpOvernight(columns: readonly Column[]): Promise<void> {
    const moved = new Map<string, RangeLeaf>();
    for (const { phase } of columns) {
      for (const range of phase.name === "overnight" ? phase.moved : [])
        moved.set(`${range.lower} ${range.upper} ${range.scale} ${range.filterId}`, range);
    }
    this.isAskingOvernight = true;
    const bits = await this.bitsFor(columns, { condition: anyOf([...moved.values()]) }, new Work(listsKey));
    this.isAskingOvernight = false;
    if (!bits) return;
    this.clock.noteChanges(numbersInBits(bits));
    for (const column of columns) {
      const { phase } = column;
      if (phase.name === "overnight") this.columns.setPhase(column, { name: "written", asOf: phase.asOf });
    }
  }

  /** Without an answer the columns rest, for twice as long each time. */
  private async bitsFor(
    columns: readonly Column[],
    request: ColumnRequest,
    work: Work,
  ): Promise<Uint32Array | undefined> {
    const bits = await this.ask(request, work).catch((error) => {
      const studyId = "studyId" in request ? request.studyId : undefined;
      if (!work.isAbandoned && columns.some((column) => !this.rests.has(column)))
        this.log.warn({ studyId, failure: describeFailure(error) }, "matching a study failed and will be retried");
      return undefined;
    });
    for (const column of columns) {
      const ms = Math.min(2 * (this.rests.get(column)?.ms ?? 0) || firstRestMs, longestRestMs);
      if (bits) this.rests.delete(column);
      else this.rests.set(column, { ms, until: performance.now() + ms });
    }
    return bits;
  }
}

function asOf({ phase }: Column): number {
  return phase.name === "unwritten" ? -1 : phase.asOf;
}

function speedOf({ isSlow }: Column): keyof typeof widths {
  return isSlow ? "slow" : "quick";
}
