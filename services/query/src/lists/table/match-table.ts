import { offsetOf, pageOf, pageSize } from "@eligo/stored-sets";

const slotsInGroup = 32;
const wordsInPage = pageSize / 32;

/**
 * A bit for each participant and column. A column has a slot, and each 32 slots are a group. A word holds 32 participants'
 * bits of one column, and a group's 32 words for those participants lie side by side. So a list reads one place in memory
 * for each group, and a column is written in one pass without shifting any bits.
 */
export class MatchTable {
  bytes = 0;
  /** By page of participants, and then by group. They are made when they are first written. */
  private readonly tiles: Int32Array[][] = [];
  private readonly freeSlots: number[] = [];
  private slots = 0;

  static bytesFor(columns: number, pages: number): number {
    return Math.ceil(columns / slotsInGroup) * pages * slotsInGroup * wordsInPage * 4;
  }

  /** Its bits may be anything until they are written. */
  takeSlot(): number {
    return this.freeSlots.pop() ?? this.slots++;
  }

  giveSlot(slot: number): void {
    this.freeSlots.push(slot);
  }

  /** `bits` has one for each participant number. Beyond its end, all are clear. */
  writeColumn(slot: number, bits: Uint32Array): void {
    const pages = Math.max(this.tiles.length, Math.ceil(bits.length / wordsInPage));
    for (let page = 0; page < pages; page++) {
      const tile = this.ownTile(page, slot);
      const words = bits.subarray(page * wordsInPage, (page + 1) * wordsInPage);
      for (let word = 0, at = slot % slotsInGroup; word < wordsInPage; word++, at += slotsInGroup)
        tile[at] = word < words.length ? (words[word] as number) : 0;
    }
  }

  write(slot: number, number: number, isSet: boolean): void {
    const tile = this.ownTile(pageOf(number), slot);
    const at = firstWordOf(number) + (slot % slotsInGroup);
    tile[at] = ((tile[at] as number) & ~(1 << number)) | (Number(isSet) << number);
  }

  has(slot: number, number: number): boolean {
    const word = this.tiles[pageOf(number)]?.[slot >>> 5]?.[firstWordOf(number) + (slot % slotsInGroup)] ?? 0;
    return ((word >>> number) & 1) === 1;
  }

  /** The indexes in `slots` of the columns in which a participant's bit is set, ascending. A negative slot is passed over. */
  setAmong(slots: Int32Array, number: number): number[] {
    const groups = this.tiles[pageOf(number)] ?? [];
    const first = firstWordOf(number);
    const set: number[] = [];
    for (let index = 0; index < slots.length; index++) {
      const slot = slots[index] as number;
      if (slot < 0 || slot >>> 5 >= groups.length) continue;
      if ((((groups[slot >>> 5] as Int32Array)[first + (slot & 31)] as number) >>> number) & 1) set.push(index);
    }
    return set;
  }

  private ownTile(page: number, slot: number): Int32Array {
    while (this.tiles.length <= page) this.tiles.push([]);
    const groups = this.tiles[page] as Int32Array[];
    while (groups.length <= slot >>> 5) {
      groups.push(new Int32Array(slotsInGroup * wordsInPage));
      this.bytes += MatchTable.bytesFor(1, 1);
    }
    return groups[slot >>> 5] as Int32Array;
  }
}

function firstWordOf(number: number): number {
  return (offsetOf(number) >>> 5) * slotsInGroup;
}
