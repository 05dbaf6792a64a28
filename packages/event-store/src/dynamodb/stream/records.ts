import { chunks } from "@eligo/schema";
import type { StreamChange } from "../../port.ts";
import { commitPrefix } from "../items.ts";

/** What the Streams API and Lambda both deliver. Sequence numbers stay text, being too long for a number. */
export interface StreamRecord {
  readonly eventName?: string;
  readonly dynamodb?: {
    readonly Keys?: Record<string, { readonly S?: string }>;
    readonly SequenceNumber?: string;
  };
}

export type Project = (changes: readonly StreamChange[]) => Promise<void>;

const changesAtOnce = 500;

/** Only a new commit is news. Heads, ids and parts come with one, and an erasure clears the read model itself. */
export function changesIn({ eventName, dynamodb }: StreamRecord): StreamChange[] {
  const [stream, name] = [dynamodb?.Keys?.pk?.S, dynamodb?.Keys?.sk?.S];
  if (eventName !== "INSERT" || stream === undefined || !name?.startsWith(commitPrefix)) return [];
  return [{ stream, version: Number(name.slice(commitPrefix.length)) }];
}

/** One change a stream, in the order of each stream's first. */
export function batchesOf(changes: readonly StreamChange[]): StreamChange[][] {
  const versions = new Map<string, number>();
  for (const { stream, version } of changes) versions.set(stream, Math.max(version, versions.get(stream) ?? 0));
  const latest = [...versions].map(([stream, version]) => ({ stream, version }));
  return [...chunks(latest, changesAtOnce)];
}

export interface Unprojected {
  /** The first record that has to come again. All before it are done. */
  readonly sequenceNumber: string;
  readonly failure: unknown;
}

/** Projects the records of one shard, and says where it had to stop. */
export async function projectRecords(
  records: readonly StreamRecord[],
  project: Project,
): Promise<Unprojected | undefined> {
  for (const batch of batchesOf(records.flatMap(changesIn))) {
    try {
      await project(batch);
    } catch (failure) {
      const first = records.find((record) => changesIn(record).some(({ stream }) => stream === batch[0]?.stream));
      return { sequenceNumber: first?.dynamodb?.SequenceNumber as string, failure };
    }
  }
  return undefined;
}
