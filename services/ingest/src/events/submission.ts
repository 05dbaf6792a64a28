import type { Work } from "@eligo/background";
import { parseJson } from "@eligo/http";
import {
  distinctResponses,
  EligoError,
  type IncomingEvent,
  type Instant,
  incomingEvent,
  type Limits,
  type ParticipantEvent,
  parseInstant,
  type QuestionEvent,
  quote,
  validate,
} from "@eligo/schema";

/** An event on its way to the store. */
export interface Submission {
  readonly body: ParticipantEvent | QuestionEvent;
  readonly id?: string;
  readonly occurredAt?: Instant;
  /** A JSON Pointer to it in the request. */
  readonly path?: string;
}

const eventTypes: readonly unknown[] = incomingEvent.options.flatMap(({ shape: { type } }): string[] =>
  "options" in type ? type.options : [type.value],
);

/** Reads one event, a JSON array of them, or one to a line. */
export async function readSubmissions(
  text: string,
  contentType: string | undefined,
  limits: Limits,
  work: Work,
): Promise<Submission[]> {
  const json = /^application\/(x-)?(ndjson|jsonl)/i.test(contentType ?? "")
    ? parseLines(text, limits)
    : parseJson(text, "invalid_request");
  if (!Array.isArray(json)) return [toSubmission(json, "")];
  refuseTooMany(json.length, limits);
  const submissions: Submission[] = [];
  for (const event of json) {
    if (work.mustPause) await work.pause();
    submissions.push(toSubmission(event, `/${submissions.length}`));
  }
  return submissions;
}

function parseLines(text: string, limits: Limits): unknown[] {
  const events: unknown[] = [];
  for (const { 0: line, index } of text.matchAll(/\S[^\r\n]*/g)) {
    refuseTooMany(events.length + 1, limits);
    try {
      events.push(JSON.parse(line));
    } catch {
      const number = text.slice(0, index).split(/\r\n|\r|\n/).length;
      throw new EligoError("invalid_event", `Line ${number} is not valid JSON.`, { path: `/${events.length}` });
    }
  }
  return events;
}

function refuseTooMany(count: number, { eventsPerRequest }: Limits): void {
  if (count <= eventsPerRequest) return;
  throw new EligoError("limit_exceeded", `A request may hold at most ${eventsPerRequest} events.`, {
    hint: "Send them in parts.",
  });
}

function toSubmission(json: unknown, path: string): Submission {
  if (typeof json !== "object" || json === null || Array.isArray(json)) {
    throw new EligoError("invalid_event", "An event must be an object.", { path });
  }
  const { type } = json as { type?: unknown };
  if (!eventTypes.includes(type)) {
    const message = typeof type === "string" ? `Unknown event type ${quote(type)}.` : "An event needs a type.";
    throw new EligoError("invalid_event", message, {
      path: `${path}/type`,
      hint: `The types are ${eventTypes.join(", ")}.`,
    });
  }
  const { id, occurredAt, ...body }: IncomingEvent = validate(incomingEvent, json, "invalid_event", path);
  return {
    body: "responses" in body ? { ...body, responses: distinctResponses(body.responses) } : body,
    id: id ?? undefined,
    occurredAt: occurredAt ? parseInstant(occurredAt) : undefined,
    path,
  };
}
