import { randomInt } from "node:crypto";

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
  private readonly seed = randomInt(2 ** 31);

  add(number: number, id: string): void {
    if (this.places[number]) return;
    this.places = withRoom(this.places, number + 1);
    this.records = withRoom(this.records, this.used + 3 + id.length);
    if (++this.size * 3 > this.slots.length) this.doubleSlots();

    const { records, used: place } = this;
    records[place] = number & 0xffff;
    records[place + 1] = number >>> 16;
    records[place + 2] = id.length;
    for (let unit = 0; unit < id.length; unit++) records[place + 3 + unit] = id.charCodeAt(unit);
    this.places[number] = place;
    this.used += 3 + id.length;
    this.occupy(this.hash(id), place);
  }

  /** Wipes the id. Its slot stays, and matches nothing. */
  erase(number: number): void {
    const place = this.places[number];
    if (!place) return;
    this.records.fill(0, place, place + 3 + (this.records[place + 2] as number));
    this.places[number] = 0;
  }

  /** The numbers of the ids that are known. */
  numbersOf(ids: readonly string[]): Uint32Array {
    const numbers = new Uint32Array(ids.length);
    let found = 0;
    for (const id of ids) {
      const number = this.numberOf(id);
      if (number > 0) numbers[found++] = number;
    }
    return numbers.subarray(0, found);
  }

  bytes(): number {
    return this.records.byteLength + this.slots.byteLength + this.places.byteLength;
  }

  private numberOf(id: string): number {
    const { slots, records } = this;
    const hash = this.hash(id);
    for (let slot = (hash << 1) & (slots.length - 1); slots[slot + 1] !== 0; slot = (slot + 2) & (slots.length - 1)) {
      const place = slots[slot + 1] as number;
      if (slots[slot] !== hash || records[place + 2] !== id.length) continue;
      let unit = 0;
      while (unit < id.length && records[place + 3 + unit] === id.charCodeAt(unit)) unit++;
      if (unit === id.length) return (records[place] as number) + (records[place + 1] as number) * 0x10000;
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

  private hash(id: string): number {
    let hash = this.seed;
    for (let unit = 0; unit < id.length; unit++) hash = Math.imul(hash ^ id.charCodeAt(unit), 0x01000193);
    return hash ^ (hash >>> 15);
  }
}

function withRoom<Units extends Uint16Array | Int32Array>(units: Units, length: number): Units {
  if (length <= units.length) return units;
  const grown = new (units.constructor as new (length: number) => Units)(Math.ceil(length * 1.25));
  grown.set(units);
  return grown;
}
