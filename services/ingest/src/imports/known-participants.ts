import { execute, textArray } from "@eligo/database";
import { unpackSummary } from "@eligo/schema";
import type { ImportReport } from "@eligo/survey-reader";
import type { IngestContext } from "../context.ts";

const idsPerStatement = 5000;

/** The row of a deleted participant looks like that of one whom an undo removed. Their summaries tell them apart. */
const known = `
  select id, case when deleted then (select summary from participant_state where number = participant.number) end as summary
  from participant where id = any($1::text[])`;

export type Known = Pick<ImportReport, "existing" | "deleted" | "erased">;

/** Counts how many of a file's participants are known or erased. Some are looked up while the next are read. */
export class KnownParticipants {
  private readonly counts: Known = { existing: 0, deleted: 0, erased: 0 };
  private waiting: string[] = [];
  private running: Promise<void> | undefined;

  constructor(private readonly context: IngestContext) {}

  async add(ids: readonly string[]): Promise<void> {
    for (const id of ids) if (this.waiting.push(id) >= idsPerStatement) await this.startLookUp();
  }

  async totals(): Promise<Known> {
    await this.startLookUp();
    await this.running;
    return this.counts;
  }

  private async startLookUp(): Promise<void> {
    await this.running;
    this.running = this.lookUp(this.waiting.splice(0));
    // A failure is thrown when it is next awaited, and must not count as unhandled until then.
    this.running.catch(() => {});
  }

  private async lookUp(ids: readonly string[]): Promise<void> {
    const { db, events } = this.context;
    const rows = await execute<{ id: string; summary: Buffer | null }>(db, { text: known }, [textArray(ids)]);
    const existing = rows.filter(({ summary }) => !summary || !unpackSummary(summary, 0).isUndone);
    this.counts.existing += existing.length;
    this.counts.deleted += existing.filter(({ summary }) => summary).length;

    // Only the event store knows who was erased.
    const found = new Set(existing.map(({ id }) => id));
    const streams = ids.filter((id) => !found.has(id)).map((id) => events.participantStream(id));
    const heads = streams.length > 0 ? [...(await events.store.heads(streams)).values()] : [];
    this.counts.erased += heads.filter(({ erased }) => erased).length;
  }
}
