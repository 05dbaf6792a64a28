import { AudienceSource, allowlist } from "../panel/audiences.ts";
import { and, type Criteria, or } from "../panel/criteria.ts";
import { placesToFill, sideBySide } from "../panel/quotas.ts";
import { Random, times } from "../panel/random.ts";
import { whole } from "../report/format.ts";
import type { NeighbourKind } from "../report/results.ts";
import type { Services } from "../site/system.ts";
import type { Endpoint } from "../traffic/endpoint.ts";
import { EventSource } from "../traffic/events.ts";
import { during, type Outcome, prepare, sendAll } from "../traffic/send.ts";
import { asking, type Bench, counting } from "./bench.ts";
import { Publisher } from "./publisher.ts";
import { sortFilters } from "./search.ts";
import { untilProjected } from "./steady-events.ts";
import { warmUpOver } from "./warm-up.ts";

// Every request is made ahead of time, since the time that the sender took to make one would be charged to the lists.

/** One key that is ready to send one kind of costly request. */
export interface Neighbour {
  /** What it sends, for the report. */
  readonly name: string;
  /** Sends for the length of one stretch. */
  send?(): Promise<Outcome>;
  /** Waits for what its requests left to do, or undoes it. */
  tidy?(): Promise<void>;
}

/** So many different large requests are sent in rotation. */
const largeRequests = 16;

export const costlyRequests: Record<NeighbourKind, (bench: Bench, services: Services) => Promise<Neighbour>> = {
  nothing: async () => ({ name: "nothing" }),

  flood(bench, { query }) {
    const source = new AudienceSource(bench.panel, "flood", { volatile: true });
    const audiences = times(Math.ceil(4000 * bench.seconds), () => source.everyday().criteria);
    return counts("everyday counts on 200 connections", bench, query, audiences, 200);
  },

  "large-counts"(bench, { query }) {
    const source = new AudienceSource(bench.panel, "large counts", { volatile: true });
    // One long AND would leave nobody after a few leaves, and be an easy audience to count.
    const audiences = times(largeRequests, () => or(...times(400, () => source.steps(5))));
    return counts("counts of 2,000 leaves", bench, query, audiences, 2);
  },

  breakdowns(bench, { query }) {
    const body = { ...asking(bench.panel, and()), by: "date-of-birth" };
    return backToBack("breakdowns by date of birth", bench, query, "/v1/breakdown", [body]);
  },

  allowlists(bench, { query }) {
    const { panel } = bench;
    const random = new Random(panel.shape.seed, "allowlists");
    const ids = Math.min(100_000, panel.shape.participants >> 1);
    const bodies = times(largeRequests, () => counting(panel, allowlist(panel, random, ids), "bitmap"));
    return backToBack(`allowlists of ${whole(ids)} ids`, bench, query, "/v1/count", bodies);
  },

  searches(bench, { query }) {
    const bodies = Object.values(sortFilters)
      .flat()
      .map((by) => ({ ...asking(bench.panel, and()), sort: { by, direction: "desc" }, fields: [by] }));
    return backToBack("sorted searches", bench, query, "/v1/search", bodies);
  },

  feasibility(bench, { query }) {
    const body = { ...asking(bench.panel, and()), places: placesToFill(bench.panel.shape), quotas: sideBySide };
    return backToBack("feasibility checks of five quotas", bench, query, "/v1/feasibility", [body]);
  },

  async studies({ panel, seconds }, services) {
    const publisher = await Publisher.open(panel, services);
    return {
      name: "two new studies a second",
      send() {
        const end = performance.now() + seconds * 1000;
        return publisher.publish(() => performance.now() < end);
      },
      tidy: () => publisher.closeAll(),
    };
  },

  async batches({ panel, seconds }, { query, ingest }) {
    const neighbour = ingest.as("neighbour");
    const source = new EventSource(panel);
    const size = Math.min(50_000, panel.shape.participants >> 2);
    const batch = (): Buffer =>
      neighbour.request(
        "/v1/events",
        times(size, () => source.next()),
      );
    // Enough to fill the backlog that the service allows, and to keep up with the projector afterwards.
    const batches = times(5 + Math.ceil((20_000 * seconds) / size), batch);
    let stored = 0;
    const send = await prepare(neighbour, {
      connections: 1,
      backsOff: true,
      // A batch that was refused is sent again.
      requestAt: during(seconds, () => batches[stored] ?? batch()),
      onReply: () => stored++,
    });
    return {
      name: `batches of ${whole(size)} events`,
      send,
      tidy: () => untilProjected(ingest).then(() => query.untilIdle()),
    };
  },
};

async function counts(
  name: string,
  bench: Bench,
  query: Endpoint,
  audiences: readonly Criteria[],
  connections: number,
): Promise<Neighbour> {
  await warmUpOver(query, bench, audiences);
  const bodies = audiences.map((criteria) => counting(bench.panel, criteria, "bitmap"));
  return backToBack(name, bench, query, "/v1/count", bodies, connections);
}

/** Each connection sends again as soon as it is answered. A few requests go first, untimed, to load what they need. */
async function backToBack(
  name: string,
  { seconds }: Bench,
  query: Endpoint,
  path: string,
  bodies: readonly object[],
  connections = 2,
): Promise<Neighbour> {
  const neighbour = query.as("neighbour");
  const requests = bodies.map((body) => neighbour.request(path, body));
  await sendAll(neighbour, { connections: 1, requestAt: (index) => (index < 6 ? requests[index] : undefined) });
  const requestAt = during(seconds, (index) => requests[index % requests.length]);
  return { name, send: await prepare(neighbour, { connections, backsOff: true, requestAt }) };
}
