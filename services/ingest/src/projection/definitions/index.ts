import type { Db } from "@eligo/database";
import { type EventStore, panelRuleStream, type StreamKind, streamKind, streamSubject } from "@eligo/event-store";
import { distinct } from "@eligo/schema";
import { appendToFeed } from "../feed.ts";
import { projectAudience } from "./audience.ts";
import { type Start, watchFields } from "./fields.ts";
import { projectPanelRule } from "./panel-rule.ts";
import { projectQuestions } from "./questions.ts";
import { projectStudy } from "./study.ts";

/** Projects questions, saved audiences, studies and the panel rule, and returns the streams whose rows changed. */
export async function projectDefinitions(
  tx: Db,
  store: EventStore,
  streams: readonly string[],
  start: Start,
): Promise<string[]> {
  // Sorted, so that two projectors lock rows in one order.
  const ofKind = (some: readonly string[], kind: StreamKind): string[] =>
    distinct(some.filter((stream) => streamKind(stream) === kind)).sort();
  const wronglyNoted = start === "first event" ? await watchFields(tx, streams) : undefined;
  const changed = await projectQuestions(tx, store, ofKind(streams, "question"), start);
  for (const stream of ofKind(streams, "audience")) changed.push(...(await projectAudience(tx, store, stream, start)));
  for (const stream of ofKind(streams, "study")) changed.push(...(await projectStudy(tx, store, stream, start)));
  if (streams.includes(panelRuleStream)) changed.push(...(await projectPanelRule(tx, store, start)));
  await appendToFeed(tx, {
    panelRule: ofKind(changed, "panel-rule"),
    filters: ofKind(changed, "question").map(streamSubject),
    studies: ofKind(changed, "study").map(streamSubject),
    audiences: ofKind(changed, "audience").map(streamSubject),
  });
  return distinct([...changed, ...((await wronglyNoted?.()) ?? [])]);
}
