import type { TurnLimits } from "@eligo/background";
import type { Settings } from "../settings.ts";

/**
 * The threads beside the front, with how many requests each takes at once. Research is mostly work for the processor, so
 * a few are enough to keep it busy. Writes and admissions mostly wait, and are cheaper the more of them share a commit.
 */
export const threadLimits = {
  research: { width: 256, widthForKey: 32, mostWaiting: 1000, mostInPass: 4 },
  writes: { width: 512, widthForKey: 256, mostWaiting: 4000 },
  admissions: { width: 1024, widthForKey: 512, mostWaiting: 4000 },
} satisfies Record<string, TurnLimits>;

export type ThreadName = keyof typeof threadLimits;

/** What a thread is to serve. The stores are migrated already. */
export interface ThreadAssignment {
  readonly name: ThreadName;
  readonly settings: Settings;
  readonly databaseUrl: string;
  /** In memory that all the threads share. */
  readonly listBytes: Float64Array;
}
