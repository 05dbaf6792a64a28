import { createHmac, createSecretKey, randomBytes } from "node:crypto";
import type { EventBody, InstallationEvent, StoredEvent } from "@eligo/schema";
import { type EventStore, emptyHead, type StreamHead } from "./port.ts";

// Stream names are a stored format.

export type StreamKind =
  | "participant"
  | "question"
  | "study"
  | "audience"
  | "panel-rule"
  | "admissions"
  | "former-starters"
  | "imports"
  | "import"
  | "installation";

export const questionStream = (filterId: string): string => `question/${filterId}`;
export const studyStream = (studyId: string): string => `study/${studyId}`;
export const audienceStream = (audienceId: string): string => `audience/${audienceId}`;
export const panelRuleStream = "panel-rule";
export const admissionsStream = (studyId: string): string => `admissions/${studyId}`;
export const formerStartersStream = (studyId: string): string => `former-starters/${studyId}`;
export const importsStream = "imports";
export const importStream = (importId: string): string => `import/${importId}`;

export function streamKind(stream: string): StreamKind {
  return stream.split("/", 1)[0] as StreamKind;
}

/** Whether a stream defines a question, a study, a saved audience or the panel rule. */
export function isDefinition(stream: string): boolean {
  return ["question", "study", "audience", "panel-rule"].includes(streamKind(stream));
}

/** The filter, study or saved audience that a stream is about. */
export function streamSubject(stream: string): string {
  return stream.slice(stream.indexOf("/") + 1);
}

export interface EventLog {
  readonly store: EventStore;
  /** Named by a keyed hash of the id, so the sealed head of an erased participant's stream says nothing about them. */
  participantStream(participantId: string): string;
}

/** Reads the store's secret, creating it on first use. It lives among the events because they cannot be found without it. */
export async function openEventLog(store: EventStore): Promise<EventLog> {
  const stream = "installation";
  for (;;) {
    const [first] = await readStream<InstallationEvent>(store, stream);
    if (first) {
      const key = createSecretKey(first.body.secret, "hex");
      // 22 characters of base64 keep 132 bits.
      const hash = (id: string): string => createHmac("sha256", key).update(id).digest("base64url").slice(0, 22);
      return { store, participantStream: (id) => `participant/${hash(id)}` };
    }
    const body: InstallationEvent = { type: "InstallationCreated", secret: randomBytes(32).toString("hex") };
    const now = Date.now();
    await store.append([{ stream, head: emptyHead, events: [{ version: 1, occurredAt: now, recordedAt: now, body }] }]);
  }
}

/** The caller knows from the stream's kind what its events are. */
export async function readStream<Body extends EventBody>(
  store: EventStore,
  stream: string,
  after = 0,
  limit?: number,
): Promise<StoredEvent<Body>[]> {
  return ((await store.read([{ stream, after, limit }])).get(stream) ?? []) as StoredEvent<Body>[];
}

export async function readHead(store: EventStore, stream: string): Promise<StreamHead> {
  return (await store.heads([stream])).get(stream) ?? emptyHead;
}
