import type { Work } from "@eligo/background";
import { emptyHead, questionStream, type StreamChange, type StreamHead } from "@eligo/event-store";
import { addTo, chunksBySize } from "@eligo/schema";
import type { IngestContext } from "../context.ts";
import { retryOnConflict } from "./retry-on-conflict.ts";
import { stamp } from "./stamp.ts";
import type { Submission } from "./submission.ts";

export interface Recorded {
  accepted: number;
  duplicates: number;
  /** Events about erased participants. */
  dropped: number;
  /** Pass these to `project` to wait until the events, duplicates too, are live. */
  readonly changes: StreamChange[];
}

/** One stream's part in a batch. */
interface Part {
  readonly stream: string;
  head: StreamHead;
  /** The ids that are stored, or are about to be. */
  ids: Set<string>;
  unstored: Submission[];
  /** The version that this batch took the stream to. */
  reached?: number;
}

/** A statement holds the heads of its streams locked, and an admission may be waiting for one of them. */
const eventsPerAppend = 2000;

/** Events on their way into the store, of one request or of several. */
export class Batch {
  private readonly parts = new Map<string, Part>();
  private readonly partOf = new Map<Submission, Part>();
  private readonly leftOut = new Map<Submission, "duplicates" | "dropped">();

  private constructor(private readonly context: IngestContext) {}

  /** An empty batch, to which any of these events can be added. */
  static async lookUp(context: IngestContext, submissions: readonly Submission[], work?: Work): Promise<Batch> {
    const batch = new Batch(context);
    const byPart = new Map<Part, Submission[]>();
    for (const submission of submissions) {
      if (work?.mustPause) await work.pause();
      const { body } = submission;
      const stream =
        "participantId" in body ? context.events.participantStream(body.participantId) : questionStream(body.filterId);
      const part = batch.parts.get(stream) ?? { stream, head: emptyHead, ids: new Set(), unstored: [] };
      batch.parts.set(stream, part);
      batch.partOf.set(submission, part);
      addTo(byPart, part, submission);
    }
    await batch.readHeads([...byPart]);
    return batch;
  }

  /** Those that `add` would store: no duplicates, and none about an erased participant. */
  freshAmong(submissions: readonly Submission[]): Submission[] {
    const seen = new Set<string>();
    return submissions.filter((submission) => {
      const { stream, head, ids } = this.partOf.get(submission) as Part;
      const { id } = submission;
      if (head.erased) return false;
      return id === undefined || (!ids.has(id) && !seen.has(`${stream}\n${id}`) && seen.add(`${stream}\n${id}`));
    });
  }

  add(submissions: readonly Submission[]): void {
    for (const submission of submissions) {
      const { head, ids, unstored } = this.partOf.get(submission) as Part;
      const { id } = submission;
      if (head.erased) this.leftOut.set(submission, "dropped");
      else if (id !== undefined && ids.has(id)) this.leftOut.set(submission, "duplicates");
      else unstored.push(submission);
      if (id !== undefined) ids.add(id);
    }
  }

  streamsToAppendTo(): string[] {
    return unfinished([...this.parts.values()]).map(({ stream }) => stream);
  }

  async store(): Promise<void> {
    const parts = unfinished([...this.parts.values()]);
    for (let some of chunksBySize(parts, eventsPerAppend, ({ unstored }) => unstored.length)) {
      await retryOnConflict(async () => {
        await this.append(some);
        await this.screenAgain(unfinished(some));
        some = unfinished(some);
        return some.length === 0 ? true : undefined;
      });
    }
  }

  /** What became of some added events. Missing if storing failed before it had finished one of their streams. */
  outcomeOf(submissions: readonly Submission[]): Recorded | undefined {
    const recorded: Recorded = { accepted: 0, duplicates: 0, dropped: 0, changes: [] };
    const parts = new Set<Part>();
    for (const submission of submissions) {
      recorded[this.leftOut.get(submission) ?? "accepted"]++;
      parts.add(this.partOf.get(submission) as Part);
    }
    for (const { stream, head, unstored, reached } of parts) {
      if (unstored.length > 0) return undefined;
      // A duplicate may have been stored after the head was read, so no version is high enough to skip the stream.
      if (!head.erased) recorded.changes.push({ stream, version: reached ?? Infinity });
    }
    return recorded;
  }

  /** Notes in each part its stream's head, and which ids of the given events are stored. */
  private async readHeads(wanted: readonly (readonly [Part, readonly Submission[]])[]): Promise<void> {
    for (const some of chunksBySize(wanted, eventsPerAppend, ([, given]) => given.length)) {
      const ids = new Map(some.map(([{ stream }, given]) => [stream, given.flatMap(({ id }) => id ?? [])]));
      const stored = await this.context.events.store.headsWithIds(ids);
      for (const [part] of some) {
        part.head = stored.get(part.stream)?.head ?? emptyHead;
        part.ids = stored.get(part.stream)?.ids ?? new Set();
      }
    }
  }

  private async append(parts: readonly Part[]): Promise<void> {
    const now = this.context.clock();
    const counts = await this.context.append(
      parts.map(({ stream, head, unstored }) => stamp(stream, head, unstored, now)),
    );
    for (const part of parts) {
      const count = counts.get(part.stream) ?? 0;
      part.unstored = part.unstored.slice(count);
      if (part.unstored.length === 0) part.reached = part.head.version + count;
    }
  }

  /** For streams that lost a race. The winner may have stored the same ids, or erased the participant. */
  private async screenAgain(parts: readonly Part[]): Promise<void> {
    await this.readHeads(parts.map((part) => [part, part.unstored]));
    for (const part of parts) this.add(part.unstored.splice(0));
  }
}

function unfinished(parts: readonly Part[]): Part[] {
  return parts.filter(({ unstored }) => unstored.length > 0);
}
