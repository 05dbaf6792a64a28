import { createHash } from "node:crypto";
import { type Condition, everybody } from "@eligo/audience-compiler";
import type { Work } from "@eligo/background";
import { chunks } from "@eligo/schema";
import type { QueryContext } from "../context.ts";
import { needsSlowSql } from "../engines/engines.ts";
import type { ListedOffer } from "../live/studies.ts";

// What the match table asks of the thread that holds the bitmaps, and how that thread answers.

/** The key whose turns this work takes. No access key has such an id. */
export const listsKey = "lists";

/** A study's condition can be huge, so it is named and not sent. Both threads hold the active studies. */
export type ColumnRequest =
  | { readonly studyId: string; readonly part: "study" | "room"; readonly fingerprint: string }
  | { readonly ruleBasis: string }
  | { readonly condition: Condition };

export interface ColumnReply {
  readonly bits: Uint32Array;
  /** The bits know of nothing after this position of the feed. Missing if they come from SQL, which may be further on. */
  readonly position?: number;
}

export function requestFor(offer: ListedOffer, part: "study" | "room"): ColumnRequest {
  return { studyId: offer.id, part, fingerprint: fingerprintOf(offer, part) };
}

/** The same in both threads exactly when their conditions are. */
function fingerprintOf({ basis, conflicts, room }: ListedOffer, part: "study" | "room"): string {
  const rest = part === "room" ? room?.fullCells : conflicts.toSorted();
  return createHash("sha256")
    .update(JSON.stringify([basis, rest]))
    .digest("base64");
}

/** Gives nothing if this thread has another form of the study, which the asker will soon have too. */
export async function workOutColumn(
  context: QueryContext,
  request: ColumnRequest,
  work: Work,
): Promise<ColumnReply | undefined> {
  const condition = conditionFor(context, request);
  if (!condition) return undefined;
  return context.engines.read("bitmap", [condition], work, async (view) => ({
    bits: await view.bits(condition),
    position: view.engine === "bitmap" ? context.feed.position : undefined,
  }));
}

function conditionFor({ studies, present }: QueryContext, request: ColumnRequest): Condition | undefined {
  if ("condition" in request) return request.condition;
  const { all, rule } = studies.offers(present());
  if ("ruleBasis" in request) return rule?.basis === request.ruleBasis ? rule.condition : undefined;
  const offer = all.find(({ id }) => id === request.studyId);
  if (!offer || fingerprintOf(offer, request.part) !== request.fingerprint) return undefined;
  return request.part === "room" ? (offer.room?.condition ?? everybody) : offer.condition;
}

/** Loads what the active studies name, in far fewer statements than one study after another would take. */
export async function loadForColumns({ studies, present, engines }: QueryContext, work: Work): Promise<void> {
  const conditions = studies.offers(present()).all.map(({ condition }) => condition);
  for (const some of chunks(conditions, 100)) {
    const quick = some.filter((condition) => !needsSlowSql(condition));
    await (await engines.plan("bitmap", quick, work))?.run(work, async () => true);
  }
}
