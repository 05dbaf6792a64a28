import { EligoError } from "@eligo/schema";
import { tlsAdvice } from "./tls-advice.ts";

const networkCodes = new Set([
  "ECONNREFUSED",
  "ECONNRESET",
  "EPIPE",
  "ETIMEDOUT",
  "ENOTFOUND",
  "EAI_AGAIN",
  "EHOSTUNREACH",
  "ENETUNREACH",
]);

/** Lost connections, lost races, exhausted resources, shutdowns and cancellations, and a primary turned replica. */
const passingSqlStates = /^(08|40|53|57|25006|25P03|55P03)/;

/** `pg` gives these no code. */
const passingMessages =
  /^(Connection terminated|timeout exceeded|Query read timeout|Client has encountered|Client was closed|Cannot use a pool)/;

export const readOnlySqlState = "25006";

/** It has the code that Postgres itself gives to a write on such a server. */
export class NotPrimaryError extends Error {
  readonly code = readOnlySqlState;

  constructor() {
    super("the server is a standby or is read-only, so it is not the primary");
  }
}

export function errorCode(error: unknown): string {
  return String((error as { code?: unknown } | undefined)?.code ?? "");
}

/** No reply came in time, or Postgres ended a statement that ran too long or a transaction that sat idle. */
export function isTimeOut(error: unknown): boolean {
  const isUnanswered = error instanceof Error && error.message === "Query read timeout";
  return isUnanswered || ["57014", "25P03"].includes(errorCode(error));
}

/** Whether the same work may succeed later, because the fault lies with a server and not with the data. */
export function isPassingFailure(error: unknown): boolean {
  if (error instanceof EligoError) return error.code === "unavailable";
  if (!(error instanceof Error)) return false;
  const code = errorCode(error);
  // Also the missing socket file of a server that is down.
  if ((error as NodeJS.ErrnoException).syscall === "connect") return true;
  if (tlsAdvice(error)) return true;
  return networkCodes.has(code) || passingSqlStates.test(code) || passingMessages.test(error.message);
}

/** A failure in words that are safe to log or show: Postgres quotes data in some messages, and in every detail. */
export function describeFailure(error: unknown): string {
  if (!(error instanceof Error)) return "unknown failure";
  const code = errorCode(error);
  const message = code.startsWith("22") || error instanceof SyntaxError ? "a value could not be read" : error.message;
  const advice = tlsAdvice(error);
  return `${code || error.name}: ${message}${advice ? `. ${advice}` : ""}`;
}
