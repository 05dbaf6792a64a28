import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import type { ImportOptions } from "./options.ts";

/** A stored format, since event ids and made participant ids come from it. */
export async function fingerprintOf(
  path: string,
  { dryRun: _, columns = {}, ...options }: ImportOptions,
): Promise<string> {
  const sorted = (fields: object): unknown[] =>
    Object.entries(fields)
      .filter(([, value]) => value !== undefined)
      .sort(([a], [b]) => (a < b ? -1 : 1));
  const overrides = Object.fromEntries(Object.entries(columns).map(([name, override]) => [name, sorted(override)]));
  const hash = createHash("sha256").update(JSON.stringify([sorted(options), sorted(overrides)]));
  for await (const bytes of createReadStream(path)) hash.update(bytes);
  return hash.digest("hex").slice(0, 16);
}
