import type { Append } from "@eligo/event-store";
import type { IngestContext } from "../context.ts";

/** Stores events unless their stream has moved, and then waits until they are live. Says whether it stored them. */
export async function appendLive(context: IngestContext, append: Append): Promise<boolean> {
  if (!(await context.appendTogether([append]))) return false;
  await context.project([{ stream: append.stream, version: append.head.version + append.events.length }]);
  return true;
}
