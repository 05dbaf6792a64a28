import { type Db, type KeptParticipant, readFilters, readNumbers } from "@eligo/database";
import { type Catalogue, type Changes, inverse, isPermanent, type Participant } from "@eligo/schema";
import type { Follower } from "./feed.ts";
import { StaleIds } from "./stale-ids.ts";

export class LiveCatalogue implements Follower {
  /** Replaced, never changed, so its identity tells whether anything derived from it is still good. */
  filters: Catalogue = new Map();
  /** The id of each filter, by the number that stands for it in a kept state. */
  private ids = new Map<number, string>();
  private readonly stale = new StaleIds();

  constructor(private readonly db: Db) {}

  knowsFiltersOf({ answers }: KeptParticipant): boolean {
    return answers.filters().every((number) => this.ids.has(number));
  }

  /** A participant with all that was read of their answers. */
  withAnswers({ person, answers }: KeptParticipant): Participant {
    for (const [number, answer] of answers.all()) {
      const filterId = this.ids.get(number);
      if (filterId !== undefined) person.answers.set(filterId, answer);
    }
    return person;
  }

  apply({ filters, erased }: Changes): void {
    // An erasure may take filters with it, which the feed must not name.
    if (erased) this.stale.addAll();
    else this.stale.add(filters);
  }

  reset(): void {
    this.stale.addAll();
  }

  refresh(): Promise<void> {
    return this.stale.refresh(async (ids) => {
      const read = await readFilters(this.db, ids);
      const numbered = inverse((await readNumbers(this.db, { filter: read.keys() })).filter);
      this.ids = ids ? new Map([...this.ids, ...numbered]) : numbered;
      const stale = new Set(ids);
      const fresh = [...read].filter(([filterId]) => !isPermanent(filterId) || ids?.includes(filterId));
      // The undo of an import may have removed some of them.
      const others = [...this.filters].filter(([filterId]) => read.has(filterId) || !stale.has(filterId));
      this.filters = ids ? new Map([...others, ...fresh]) : read;
    });
  }
}
