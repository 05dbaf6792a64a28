import { offsetOf, pageOf, pageSize } from "@eligo/stored-sets";

const slotsInGroup = 128;
const wordsInPage = pageSize / 32;

/**
 * A bit for each participant and column. A column has a slot, and each 128 slots are a group. A word holds 32 participants'
 * bits of one column, and a group's 128 words for those participants lie side by side. So a list reads one place in memory
 * for each group, and a column is written in one pass without shifting any bits.
 */
export class MatchTable {
  bytes = 0;
  /** By page of participants, and then by group. They are made when they are first written. */
  private readonly tiles: Int32Array[][] = [];
  private readonly freeSlots: number[] = [];
  private slots = 0;
  /** These two are reused by each call of `setAmong`. */
  private words = new Int32Array(0);
  private found = new Int32Array(0);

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
    const word = this.tiles[pageOf(number)]?.[groupOf(slot)]?.[firstWordOf(number) + (slot % slotsInGroup)] ?? 0;
    return ((word >>> number) & 1) === 1;
  }

  /**
   * The indexes in `slots` of the columns in which a participant's bit is set, ascending. A negative slot is passed over.
   * The next call overwrites the result.
   */
  setAmong(slots: Int32Array, number: number): Int32Array {
    const groups = this.tiles[pageOf(number)] ?? [];
    const first = firstWordOf(number);
    const slotCount = Math.ceil(this.slots / slotsInGroup) * slotsInGroup;
    if (this.words.length < slotCount) this.words = new Int32Array(slotCount);
    if (this.found.length <= slots.length) this.found = new Int32Array(2 * slots.length + 1);
    const { words, found } = this;
    // Copying fetches the words from memory all at once, and leaves the loop one array to read.
    for (const [group, tile] of groups.entries())
      words.set(tile.subarray(first, first + slotsInGroup), group * slotsInGroup);
    words.fill(0, groups.length * slotsInGroup);
    const shift = number & 31;
    let count = 0;
    for (let index = 0; index < slots.length; index++) {
      const slot = slots[index] as number;
      // A branch on the bit would be mispredicted too often.
      found[count] = index;
      if (slot >= 0) count += ((words[slot] as number) >> shift) & 1;
    }
    return found.subarray(0, count);
  }

  private ownTile(page: number, slot: number): Int32Array {
    while (this.tiles.length <= page) this.tiles.push([]);
    const groups = this.tiles[page] as Int32Array[];
    while (groups.length <= groupOf(slot)) {
      groups.push(new Int32Array(slotsInGroup * wordsInPage));
      this.bytes += MatchTable.bytesFor(1, 1);
    }
    return groups[groupOf(slot)] as Int32Array;
  }
}

function firstWordOf(number: number): number {
  return (offsetOf(number) >>> 5) * slotsInGroup;
}

function groupOf(slot: number): number {
  return Math.floor(slot / slotsInGroup);
}
