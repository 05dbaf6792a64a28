import { errorReply, type ProlificError, prolificError } from "@eligo/api";
import type { Log } from "@eligo/background";
import { describeFailure, errorCode, isPassingFailure } from "@eligo/database";
import { EligoError } from "@eligo/schema";

/** Anything thrown, as one of the contract's errors. What is not the caller's doing is logged. */
export function asEligoError(error: unknown, log: Log, requestId: string): EligoError {
  if (error instanceof EligoError) return error;
  const status = (error as { statusCode?: number } | undefined)?.statusCode ?? 500;
  if (status >= 400 && status < 500)
    return new EligoError("invalid_request", `The request is malformed (${errorCode(error)}).`);
  // Postgres's class for "too complex" and its like.
  if (errorCode(error).startsWith("54"))
    return new EligoError("limit_exceeded", "The request is too large for the database.");

  const failure = describeFailure(error);
  if (isPassingFailure(error)) {
    log.warn({ requestId, failure }, "a store is unavailable");
    const message = errorCode(error) === "57014" ? "The database took too long." : "A store is unavailable.";
    return new EligoError("unavailable", message, {
      hint: "Try again. Give events an id, so that sending them twice is safe.",
      retryAfterSeconds: 1,
    });
  }
  const stack = (error as Error | undefined)?.stack?.split("\n").filter((line) => line.startsWith("    at "));
  log.error({ requestId, failure, stack }, "a request failed");
  return new EligoError("internal", "Eligo failed to handle this request.", {
    hint: `Its log has the cause under request ${requestId}.`,
  });
}

export function clientLeft(): EligoError {
  return new EligoError("unavailable", "The client left.");
}

/** The forms that an error can have in a reply. */
export const errorForms = {
  eligo: { schema: errorReply, format: errorBody },
  prolific: { schema: prolificError, format: prolificErrorBody },
};

export type ErrorForm = keyof typeof errorForms;

/** Typed clients need an integer as `error_code`, so Eligo's own code goes beside it. */
function prolificErrorBody({ status, code, message, path, hint }: EligoError): ProlificError {
  const detail = [message, path?.startsWith("/filters") && `(at ${path})`, hint].filter(Boolean).join(" ");
  return { error: { status, error_code: status, code, title: message, detail } };
}

export function errorBody({ code, message, path, hint, reasons, excludedBy, largest }: EligoError): unknown {
  return { error: { code, message, path, hint, reasons, excludedBy, largest } };
}
