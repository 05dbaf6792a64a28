import { createHash } from "node:crypto";
import type { Count } from "@eligo/api";
import { canonicalText } from "@eligo/audience-compiler";
import type { Work } from "@eligo/background";
import { formatInstant } from "@eligo/schema";
import type { QueryContext } from "../context.ts";
import type { View } from "../engines/view.ts";
import {
  type Asker,
  type AudienceRequest,
  isEmptiedByWindow,
  type PreparedAudience,
  readAudience,
  remarksWith,
  warningsAboutValues,
} from "./audience.ts";
import type { CountCache, Counted } from "./count-cache.ts";
import { InFlight } from "./in-flight.ts";

export interface CountRequest extends AudienceRequest {
  readonly fresh?: boolean;
}

type Outcome = Counted & { readonly engine: Count["engine"] };

/** Bitmaps in memory answer live. Failing that the cache is tried, and failing that the count is made and stored. */
export class Counter {
  private readonly inFlight = new InFlight<Outcome>();

  constructor(
    private readonly context: QueryContext,
    private readonly cache: CountCache,
    /** With the feed's epoch, it keeps apart the databases that share a Redis. */
    private readonly databaseName: string,
    private readonly noteLookUp: (result: "hit" | "miss") => void,
  ) {}

  /** As live as the feed, so the caller catches that up first. */
  async count(request: CountRequest, asker: Asker): Promise<Count> {
    const { context } = this;
    const { work } = asker;
    const audience = await readAudience(context, request, asker);
    const { position } = context.feed;
    const planned = await context.engines.plan(audience.engine, [audience.withinWindow], work);
    const compute = (work: Work): Promise<Outcome> =>
      context.engines.readPlanned(planned, work, (view) => this.countOn(view, audience));
    if (planned?.isInMemory || audience.isHuge) return this.replyWith(await compute(work), audience);

    const key = this.keyOf(audience);
    const usesCache = audience.engine === "auto";
    const cached = usesCache && !request.fresh ? await this.lookUp(key) : undefined;
    if (cached) {
      // Loads the bitmaps meanwhile, so that the next answer is live.
      planned?.run(work.sibling(), async () => true).catch(() => {});
      return this.replyWith({ ...cached, engine: "cache" }, audience);
    }
    // A computation that began at the same position of the feed is as live as a new one would be.
    const outcome = await this.inFlight.join(`${position} ${audience.engine} ${key}`, work, compute);
    const warnings = await warningsAboutValues(context, audience);
    if (usesCache) await this.cache.set(key, { ...outcome, isAllHeld: warnings.length === 0 });
    return this.replyWith(outcome, audience, warnings);
  }

  private async countOn(view: View, audience: PreparedAudience): Promise<Outcome> {
    const computedAt = this.context.clock();
    const count = await view.count(audience.withinWindow);
    const emptiedByWindow = count === 0 && (await isEmptiedByWindow(view, audience, count));
    return { count, engine: view.engine, computedAt, emptiedByWindow };
  }

  private async lookUp(key: string): Promise<Counted | undefined> {
    const cached = await this.cache.get(key);
    this.noteLookUp(cached ? "hit" : "miss");
    return cached;
  }

  private async replyWith(outcome: Outcome, audience: PreparedAudience, known?: string[]): Promise<Count> {
    const { count, engine, computedAt, emptiedByWindow, isAllHeld } = outcome;
    const warnings = known ?? (isAllHeld ? [] : await warningsAboutValues(this.context, audience));
    return {
      ...audience.disclosure.counts({ count }),
      engine,
      computedAt: formatInstant(computedAt),
      ...remarksWith(warnings, audience, emptiedByWindow),
    };
  }

  private keyOf({ normalised, activeWithinDays, today }: PreparedAudience): string {
    const identity = JSON.stringify([this.context.feed.epoch, this.databaseName, today, activeWithinDays]);
    return createHash("sha256").update(identity).update(canonicalText(normalised)).digest("base64url");
  }
}
