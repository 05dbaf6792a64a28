import { firstPlace } from "../collections.ts";
import type { Participation } from "../state/participation.ts";

const entryBytes = 5;
const timeBytes = 6;
const none = Buffer.alloc(0);

/**
 * A participant's studies, searched where they lie so that 30,000 of them cost no decoding. A stored format:
 * `entries` has a study number (4 bytes) and its flags (1 byte) per study, ascending; `verdicts` has the matching
 * verdict times (6 bytes). Readers that fold no events leave `verdicts` out.
 */
export class PackedHistory {
  constructor(
    readonly entries: Buffer = none,
    readonly verdicts: Buffer = none,
  ) {}

  get size(): number {
    return this.entries.length / entryBytes;
  }

  studyAt(place: number): number {
    return this.entries.readUInt32BE(place * entryBytes);
  }

  flagsAt(place: number): number {
    return this.entries[place * entryBytes + 4] as number;
  }

  studies(): number[] {
    return Array.from({ length: this.size }, (_, place) => this.studyAt(place));
  }

  get(study: number): Participation | undefined {
    const place = this.placeOf(study);
    if (!this.holds(place, study)) return undefined;
    const verdictAt = this.verdicts.length > 0 ? this.verdicts.readIntBE(place * timeBytes, timeBytes) : 0;
    return { flags: this.flagsAt(place), verdictAt };
  }

  /** A copy in which these studies, by number, are added or replaced. */
  with(changed: Iterable<readonly [number, Participation]>): PackedHistory {
    const sorted = [...changed].sort(([a], [b]) => a - b);
    const entries = Buffer.allocUnsafe((this.size + sorted.length) * entryBytes);
    const verdicts = Buffer.allocUnsafe((this.size + sorted.length) * timeBytes);
    let [read, written] = [0, 0];
    const copyUpTo = (end: number): void => {
      if (end === read) return;
      this.entries.copy(entries, written * entryBytes, read * entryBytes, end * entryBytes);
      this.verdicts.copy(verdicts, written * timeBytes, read * timeBytes, end * timeBytes);
      written += end - read;
      read = end;
    };
    for (const [study, { flags, verdictAt }] of sorted) {
      copyUpTo(this.placeOf(study));
      if (this.holds(read, study)) read++;
      entries.writeUInt32BE(study, written * entryBytes);
      entries[written * entryBytes + 4] = flags;
      verdicts.writeIntBE(verdictAt, written++ * timeBytes, timeBytes);
    }
    copyUpTo(this.size);
    return new PackedHistory(entries.subarray(0, written * entryBytes), verdicts.subarray(0, written * timeBytes));
  }

  private holds(place: number, study: number): boolean {
    return place < this.size && this.studyAt(place) === study;
  }

  private placeOf(study: number): number {
    return firstPlace(this.size, (place) => this.studyAt(place) >= study);
  }
}
