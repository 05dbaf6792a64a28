import type { Readable } from "node:stream";
import { decodeText, EligoError, type ErrorCode, validate } from "@eligo/schema";
import type { BodyRule } from "./route.ts";

/** Reads a body by its route's rule. The declared content type is not consulted, so a plain `curl -d` works. */
export function parseBody(bytes: Uint8Array, rule: BodyRule): unknown {
  const text = textOf(bytes);
  if ("as" in rule) return text;
  return validate(rule, text.trim() === "" ? {} : parseJson(text, "invalid_request"), "invalid_request");
}

/** The parser's own message quotes the input, so only the position is passed on. */
export function parseJson(text: string, code: ErrorCode, what = "The body", path?: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const [position] = /at position \d+$/.exec((error as Error).message) ?? [];
    throw new EligoError(code, `${what} is not valid JSON${position ? ` (${position})` : ""}.`, { path });
  }
}

export function collectBody(stream: Readable, declaredBytes: number, limit: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    if (declaredBytes > limit) throw bodyTooLarge(limit);
    const cutShort = (): void => reject(new EligoError("invalid_request", "The body was cut short."));
    if (stream.destroyed) cutShort();
    const parts: Buffer[] = [];
    let size = 0;
    stream.on("data", (part: Buffer) => {
      size += part.length;
      if (size <= limit) parts.push(part);
      else if (parts.splice(0).length > 0 || size === part.length) reject(bodyTooLarge(limit));
    });
    stream.on("end", () => resolve(parts.length === 1 ? (parts[0] as Buffer) : Buffer.concat(parts)));
    stream.on("error", cutShort);
  });
}

function textOf(bytes: Uint8Array): string {
  try {
    return decodeText(bytes);
  } catch {
    throw new EligoError("invalid_request", "The body is not UTF-8 or UTF-16 text.", { hint: "Save it as UTF-8." });
  }
}

function bodyTooLarge(limit: number): EligoError {
  return new EligoError("limit_exceeded", `A body may be at most ${limit} bytes.`, {
    status: 413,
    hint: "Send it in parts.",
  });
}
