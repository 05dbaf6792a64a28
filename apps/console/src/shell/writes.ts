import { hashKey } from "@tanstack/react-query";
import { keepDraft, recallDraft } from "./drafts.ts";
import { hasCode, mayHaveHappened } from "./failures.ts";

// Every write to a study or a saved audience names the version that it replaces, so sending it twice does no harm.

/** Another write came first. */
export class Overtaken<Stored> extends Error {
  constructor(
    message: string,
    /** Missing if it was deleted. */
    readonly current: Stored | undefined,
  ) {
    super(message);
  }
}

interface Write<Stored> {
  send(): Promise<Stored>;
  read(): Promise<Stored>;
  /** Whether what is stored is what was sent. */
  isDone(current: Stored, failure: unknown): boolean;
  /** The message if it is overtaken. */
  readonly conflict: string;
}

/** A write whose reply was lost, now or on an earlier try, has succeeded if what it sent is stored. */
export async function writeOnce<Stored>({ send, read, isDone, conflict }: Write<Stored>): Promise<Stored> {
  try {
    return await send();
  } catch (failure) {
    const isConflict = hasCode(failure, "version_conflict");
    if (!isConflict && !mayHaveHappened(failure)) throw failure;
    const current = await read().catch((error) => {
      if (!hasCode(error, "not_found")) throw isConflict ? error : failure;
      return undefined;
    });
    if (current && isDone(current, failure)) return current;
    throw isConflict ? new Overtaken(conflict, current) : failure;
  }
}

/** Compares JSON, whatever the order of its keys. */
export function isSame(a: unknown, b: unknown): boolean {
  return hashKey([a]) === hashKey([b]);
}

type Kind = "study" | "audience";

interface Versioned {
  readonly id: string;
  readonly version: number;
}

export function noteOwnVersion(kind: Kind, { id, version }: Versioned): void {
  keepDraft("ownVersions", [`${kind} ${version} ${id}`, ...(recallDraft("ownVersions") ?? [])].slice(0, 1000));
}

/** Back can lead to a version that this tab has replaced since. Its own later saves are no conflict. */
export function afterOwnVersions(kind: Kind, { id, version }: Versioned): number {
  const isOwn = recallDraft("ownVersions")?.includes(`${kind} ${version + 1} ${id}`);
  return isOwn ? afterOwnVersions(kind, { id, version: version + 1 }) : version;
}
