import {
  type Criterion,
  type PinnedAudience,
  parseAudiences,
  type SavedReference,
  savedCriteria,
  type WrittenAudience,
} from "@eligo/audience-compiler";
import { type Db, rows } from "@eligo/database";
import { EligoError, type Limits, quote } from "@eligo/schema";
import { sql } from "kysely";
import { loadVersions, type SavedVersion } from "./saved-versions.ts";

/** Where the saved audiences that a request names are looked for. */
export interface SavedSource {
  readonly limits: Limits;
  /** The caller's. With one, the saved audiences of other workspaces are unknown. */
  readonly workspace?: string;
  /** The criteria that a write replaces. The versions that they name may stay, even if they are deleted by now. */
  readonly replaced?: readonly Criterion[];
  read<Result>(read: (db: Db) => Promise<Result>): Promise<Result>;
}

type Found = SavedVersion & { readonly version: number };

const notYetRead = { version: 1, criteria: { type: "AND", criteria: [] } };

/** Parses audiences that share the limits, and expands the saved ones in them. Nothing is read if there are none. */
export async function parseWithSaved(written: readonly WrittenAudience[], source: SavedSource): Promise<Criterion[]> {
  const { limits } = source;
  const found = new Map<string, Found>();
  for (;;) {
    const unread = new Map<string, SavedReference>();
    let length = 0;
    const parsed = parseAudiences(written, limits, (reference) => {
      const saved = found.get(keyOf(reference));
      if (!saved && !unread.has(keyOf(reference))) unread.set(keyOf(reference), reference);
      length += saved?.length ?? 0;
      if (length <= limits.bodyBytes) return saved ?? notYetRead;
      const message = `The saved audiences in a request may expand to at most ${limits.bodyBytes} bytes.`;
      throw new EligoError("limit_exceeded", message, { path: reference.path });
    });
    if (unread.size === 0) return parsed;
    await source.read(async (db) => {
      const references = [...unread.values()];
      let index = 0;
      for await (const [{ version }, saved] of loadVersions(db, await pin(db, references, source))) {
        found.set(keyOf(references[index++] as SavedReference), { ...saved, version });
        length += saved.length;
        // The next pass refuses the request, so one that names very many large audiences does not load them all.
        if (length > limits.bodyBytes) break;
      }
    });
  }
}

function keyOf({ audienceId, version }: SavedReference): string {
  return `${version ?? "latest"} ${audienceId}`;
}

/** The version that each reference means, if this caller may name it. */
async function pin(db: Db, references: readonly SavedReference[], source: SavedSource): Promise<PinnedAudience[]> {
  const { workspace, replaced = [] } = source;
  const mayStay = new Set(replaced.flatMap(savedCriteria).map(keyOf));
  const visible = await rows(
    db,
    sql<{ id: string; version: number }>`
      select id, version from saved_audience
      where id = any(${references.map(({ audienceId }) => audienceId)}) and not deleted
        and ${workspace === undefined ? sql`true` : sql`workspace = ${workspace}`}`,
  );
  const latestVersions = new Map(visible.map(({ id, version }) => [id, version]));
  return references.map((reference) => {
    const latest = latestVersions.get(reference.audienceId);
    const version = reference.version ?? latest ?? Infinity;
    if (version > (latest ?? 0) && !mayStay.has(keyOf(reference))) throw unknownAudience(reference, latest);
    return { audienceId: reference.audienceId, version };
  });
}

function unknownAudience({ audienceId, version, path }: SavedReference, latest: number | undefined): EligoError {
  if (latest === undefined) {
    const details = { path: `${path}/audienceId`, hint: "GET /v1/audiences lists them." };
    return new EligoError("invalid_audience", `There is no saved audience ${quote(audienceId)}.`, details);
  }
  const message = `The saved audience ${quote(audienceId)} has no version ${version}: the latest is ${latest}.`;
  return new EligoError("invalid_audience", message, { path: `${path}/version` });
}
