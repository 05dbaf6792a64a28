import { createHash, type Hash } from "node:crypto";
import { createReadStream } from "node:fs";
import type { ImportOrigin } from "@eligo/schema";
import type { ImportOptions } from "./options.ts";

/**
 * Hashes a file with its options, and without them. A stored format, since event ids and made participant ids come
 * from it.
 */
export async function originOf(path: string, options: ImportOptions): Promise<ImportOrigin> {
  const withOptions = createHash("sha256").update(spell(options));
  const alone = createHash("sha256").update(spell({}));
  for await (const bytes of createReadStream(path)) {
    withOptions.update(bytes);
    alone.update(bytes);
  }
  const short = (hash: Hash): string => hash.digest("hex").slice(0, 16);
  return { fingerprint: short(withOptions), fileFingerprint: short(alone) };
}

function spell({ dryRun: _, columns = {}, ...options }: ImportOptions): string {
  const sorted = (fields: object): unknown[] =>
    Object.entries(fields)
      .filter(([, value]) => value !== undefined)
      .sort(([a], [b]) => (a < b ? -1 : 1));
  const overrides = Object.fromEntries(Object.entries(columns).map(([name, override]) => [name, sorted(override)]));
  return JSON.stringify([sorted(options), sorted(overrides)]);
}
