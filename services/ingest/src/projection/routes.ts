import { projectionReply } from "@eligo/api";
import type { Stores } from "@eligo/eligibility";
import { type ChangeSource, streamKind } from "@eligo/event-store";
import { type Route, route } from "@eligo/http";
import { countSetAside } from "./set-aside.ts";
import { longestTransaction } from "./transaction.ts";

export function projectionRoutes({ db, events }: Stores, source: ChangeSource): Route[] {
  return [
    route({
      method: "GET",
      url: "/v1/projection",
      summary: "How far projection is behind, whether it is stuck, and what it has set aside",
      reply: projectionReply,
      access: [],
      async handle() {
        const failures = await db
          .selectFrom("set_aside")
          .select(["stream", "error", "attempts", "first_failed_at as since", "retry_at as retryAt"])
          .orderBy("first_failed_at")
          .limit(100)
          .execute();
        const participants = failures.filter(({ stream }) => streamKind(stream) === "participant");
        const firstEvents = await events.store.read(participants.map(({ stream }) => ({ stream, limit: 1 })));
        const streams = failures.map((failure) => {
          const body = firstEvents.get(failure.stream)?.[0]?.body;
          const participantId = body && "participantId" in body ? body.participantId : undefined;
          return {
            ...failure,
            since: failure.since.toISOString(),
            retryAt: failure.retryAt.toISOString(),
            participantId,
          };
        });
        const { seconds, isStuck } = await longestTransaction(db);
        return {
          backlog: await source.backlog(),
          stuck: isStuck,
          transactionSeconds: seconds,
          setAside: { total: await countSetAside(db), streams },
        };
      },
    }),
  ];
}
