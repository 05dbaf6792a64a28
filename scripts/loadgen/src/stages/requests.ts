import type { IncomingEvent } from "@eligo/schema";
import type { Criteria } from "../panel/criteria.ts";
import { participantId } from "../panel/ids.ts";
import type { Panel } from "../panel/panel.ts";
import type { Endpoint } from "../traffic/endpoint.ts";
import { counting } from "./bench.ts";

/** The whole list, so that no request can stop at the first page. */
export function listRequest(query: Endpoint, { shape }: Panel, participant: number): Buffer {
  return query.request(`/v1/participants/${participantId(shape, participant)}/studies?limit=1000`);
}

export function countRequest(query: Endpoint, panel: Panel, criteria: Criteria): Buffer {
  return query.request("/v1/count", counting(panel, criteria, "bitmap"));
}

/** It is answered once the events are queryable. */
export function waitingEventsRequest(ingest: Endpoint, events: readonly IncomingEvent[]): Buffer {
  return ingest.as("producer").request("/v1/events?wait=true", events);
}
