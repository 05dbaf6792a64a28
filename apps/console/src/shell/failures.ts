import { EligoError, type ErrorCode } from "@eligo/client";

export function hasCode(error: unknown, code: ErrorCode): error is EligoError {
  return error instanceof EligoError && error.code === code;
}

/** Whether asking again could give another outcome. `fetch` throws a `TypeError` when a reply breaks off. */
export function mayPass(error: unknown): boolean {
  return error instanceof EligoError ? error.status >= 429 : error instanceof TypeError;
}

/** Whether the service was too busy to begin. Only its hint tells a full queue's 503 from a failure half-way. */
function wasTurnedAway(error: unknown): boolean {
  return error instanceof EligoError && (error.status === 429 || /^Nothing was done/.test(error.hint ?? ""));
}

/** Whether the service may have done what was asked, although the request failed. */
export function mayHaveHappened(error: unknown): boolean {
  return mayPass(error) && !wasTurnedAway(error);
}

/** A hint that names routes, headers or fields is of no use to someone who has only the page. */
const forProgrammers =
  /\b(?:GET|POST|PUT|PATCH|DELETE|SELECT|Authorization|ETag)\b|_RANGE|lookUpParticipants|Give events an id/;

/** What went wrong, and what to do next, for someone who does not know the API. */
export function inPlainWords(error: Error): { cause: string; advice?: string } {
  if (error instanceof TypeError || error.message.startsWith("No answer from"))
    return { cause: "Eligo did not answer.", advice: "Check your connection, and that Eligo is running." };
  if (!(error instanceof EligoError)) return { cause: error.message };
  const { code, message, hint, retryAfterSeconds } = error;
  const wait = `Try again in ${(retryAfterSeconds ?? 1) > 5 ? `${retryAfterSeconds} seconds` : "a moment"}.`;
  if (wasTurnedAway(error)) return { cause: "Eligo is busy just now.", advice: wait };
  if (retryAfterSeconds) return { cause: "Eligo is busy or unavailable just now.", advice: `${message} ${wait}` };
  if (code === "forbidden" && message.includes("participant-id"))
    return { cause: "This audience lists participants by id, so only an admin key can count or save it." };
  return {
    cause: message.replace(" in the path ", " "),
    advice: hint && !forProgrammers.test(hint) ? hint : undefined,
  };
}
