import type { EventBody, StoredEvent } from "@eligo/schema";
import type { EventStore } from "./port.ts";
import { streamKind } from "./streams.ts";

const questionEventsPerPage = 200;

/**
 * Reads definition streams on from the given versions, in pages that are safe to hold in memory. One event of a study or
 * a saved audience may be as large as a request, so those come one at a time.
 */
export async function* definitionPages<Body extends EventBody>(
  store: EventStore,
  after: ReadonlyMap<string, number>,
  through = Infinity,
): AsyncGenerator<Map<string, StoredEvent<Body>[]>> {
  for (let left = [...after]; ; ) {
    const share = Math.ceil(questionEventsPerPage / left.length);
    const requests = left.flatMap(([stream, after]) => {
      const limit = Math.min(streamKind(stream) === "question" ? share : 1, through - after);
      return limit > 0 ? [{ stream, after, limit }] : [];
    });
    if (requests.length === 0) return;
    const page = await store.read(requests);
    left = requests.flatMap(({ stream, after, limit }) =>
      page.get(stream)?.length === limit ? [[stream, after + limit] as [string, number]] : [],
    );
    if (page.size > 0) yield page as Map<string, StoredEvent<Body>[]>;
  }
}

/** The same for one stream. */
export async function* definitionEvents<Body extends EventBody>(
  store: EventStore,
  stream: string,
  after: number,
  through?: number,
): AsyncGenerator<StoredEvent<Body>> {
  for await (const page of definitionPages<Body>(store, new Map([[stream, after]]), through)) {
    yield* page.get(stream) ?? [];
  }
}
