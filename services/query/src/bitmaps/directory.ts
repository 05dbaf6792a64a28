import type { IdList } from "./id-list.ts";

/**
 * Participant ids to numbers. Millions of ids in a `Map` would double the heap and lengthen every garbage collection,
 * so this is an open-addressed table in typed arrays.
 */
export class Directory {
  /** Each record is the participant's number in two units, the id's length, and the id. */
  private records = new Uint16Array(1024);
  private used = 1;
  /** Pairs of an id's hash and its record's place; place 0 is an empty slot. */
  private slots = new Int32Array(2048);
  private size = 0;
  private places = new Int32Array(1024);

  addAll(numbers: ArrayLike<number>, ids: IdList): void {
    const { units, starts, hashes } = ids;
    this.records = withRoom(this.records, this.used + units.length + 2 * hashes.length);
    while ((this.size + hashes.length) * 3 > this.slots.length) this.doubleSlots();
    const { records } = this;
    for (let id = 0; id < hashes.length; id++) {
      const number = numbers[id] as number;
      const start = starts[id] as number;
      const length = (starts[id + 1] as number) - start - 1;
      if (length === 0 || this.places[number]) continue;
      const place = this.used;
      records[place] = number & 0xffff;
      records[place + 1] = number >>> 16;
      records[place + 2] = length;
      for (let unit = 0; unit < length; unit++) records[place + 3 + unit] = units[start + unit] as number;
      this.places = withRoom(this.places, number + 1);
      this.places[number] = place;
      this.used += 3 + length;
      this.size++;
      this.occupy(hashes[id] as number, place);
    }
  }

  /** Wipes the id. Its slot stays, and matches nothing. */
  erase(number: number): void {
    const place = this.places[number];
    if (!place) return;
    this.records.fill(0, place, place + 3 + (this.records[place + 2] as number));
    this.places[number] = 0;
  }

  /** The numbers of the ids that are known. */
  numbersOf(ids: IdList): Uint32Array {
    const { slots, records } = this;
    const { hashes } = ids;
    const numbers = new Uint32Array(hashes.length);
    // Touching each id's slot and record in tight loops lets the cache misses overlap. One by one they cost most of the time.
    for (let id = 0; id < hashes.length; id++)
      numbers[id] = slots[(((hashes[id] as number) << 1) & (slots.length - 1)) + 1] as number;
    for (let id = 0; id < hashes.length; id++) numbers[id] = records[numbers[id] as number] as number;
    let found = 0;
    for (let id = 0; id < hashes.length; id++) {
      const number = this.numberOf(ids, id);
      if (number > 0) numbers[found++] = number;
    }
    return numbers.subarray(0, found);
  }

  bytes(): number {
    return this.records.byteLength + this.slots.byteLength + this.places.byteLength;
  }

  private numberOf({ units, starts, hashes }: IdList, id: number): number {
    const { slots, records } = this;
    const hash = hashes[id] as number;
    const start = starts[id] as number;
    const length = (starts[id + 1] as number) - start - 1;
    for (let slot = (hash << 1) & (slots.length - 1); slots[slot + 1] !== 0; slot = (slot + 2) & (slots.length - 1)) {
      const place = slots[slot + 1] as number;
      if (slots[slot] !== hash || records[place + 2] !== length) continue;
      let unit = 0;
      while (unit < length && records[place + 3 + unit] === units[start + unit]) unit++;
      if (unit === length) return (records[place] as number) + (records[place + 1] as number) * 0x10000;
    }
    return 0;
  }

  private occupy(hash: number, place: number): void {
    const { slots } = this;
    let slot = (hash << 1) & (slots.length - 1);
    while (slots[slot + 1] !== 0) slot = (slot + 2) & (slots.length - 1);
    slots[slot] = hash;
    slots[slot + 1] = place;
  }

  private doubleSlots(): void {
    const old = this.slots;
    this.slots = new Int32Array(old.length * 2);
    for (let slot = 0; slot < old.length; slot += 2)
      if (old[slot + 1] !== 0) this.occupy(old[slot] as number, old[slot + 1] as number);
  }
}

function withRoom<Units extends Uint16Array | Int32Array>(units: Units, length: number): Units {
  if (length <= units.length) return units;
  const grown = new (units.constructor as new (length: number) => Units)(Math.ceil(length * 1.5));
  grown.set(units);
  return grown;
}
