import { receipt } from "@eligo/api";
import { flagField, Reply, type Route, route } from "@eligo/http";
import { incomingEvent } from "@eligo/schema";
import { z } from "zod";
import type { IngestContext } from "../context.ts";
import type { Backpressure } from "./backpressure.ts";
import { RequestGroups } from "./group-requests.ts";
import { recordEvents } from "./record.ts";
import { readSubmissions } from "./submission.ts";

/** A request with more events than this, or with a longer body, is a bulk write. */
const mostEverydayEvents = 100;
const mostEverydayLength = 100_000;

export function eventRoutes(
  { everyday, bulk }: Record<"everyday" | "bulk", IngestContext>,
  pressure: Backpressure,
): Route[] {
  const groups = new RequestGroups(everyday);
  return [
    route({
      method: "POST",
      url: "/v1/events",
      summary: "Store one event, an array of them, or one to a line (application/x-ndjson)",
      reply: receipt,
      statuses: { 200: "With `wait`: the events are live", 202: "The events are durable" },
      access: ["ingest"],
      query: z.strictObject({ wait: flagField.optional() }),
      body: { as: "text", documented: z.union([z.array(incomingEvent), incomingEvent]) },
      async handle({ body, headers, query, work }) {
        const submissions = await readSubmissions(body, headers["content-type"], everyday.limits, work);
        await pressure.check();
        const context = submissions.length <= mostEverydayEvents && body.length <= mostEverydayLength ? everyday : bulk;
        const canShare = context === everyday && submissions.every(({ body }) => "participantId" in body);
        const { changes, accepted, duplicates, dropped } = await (canShare
          ? groups.record({ submissions, isUrgent: query.wait === true })
          : recordEvents(context, submissions, { work }));
        pressure.note(accepted);
        if (query.wait) await context.project(changes);
        return new Reply(query.wait ? 200 : 202, { accepted, duplicates, ...(dropped > 0 && { dropped }) });
      },
    }),
  ];
}
