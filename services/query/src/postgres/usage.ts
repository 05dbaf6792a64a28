import type { Db } from "@eligo/database";
import { sql } from "kysely";

/** Counts how often audiences name each filter, so that the most used can be promoted, and loaded first. */
export class Usage {
  private uses = new Map<string, number>();

  constructor(private readonly db: Db) {}

  note(filterId: string): void {
    this.uses.set(filterId, (this.uses.get(filterId) ?? 0) + 1);
  }

  /** Only stored filters are saved, so an id that an erasure has removed meanwhile does not come back. */
  async save(): Promise<void> {
    const { uses } = this;
    if (uses.size === 0) return;
    this.uses = new Map();
    await sql`
      with expired as (delete from filter_usage where day < current_date - 90)
      insert into filter_usage as old
      select id, current_date, uses from unnest(${[...uses.keys()]}::text[], ${[...uses.values()]}::int8[]) as used (id, uses)
      where id in (select id from filter) order by id
      on conflict (filter_id, day) do update set uses = old.uses + excluded.uses`.execute(this.db);
  }
}
