import { chunks, type List } from "@eligo/schema";

export type Lists = Partial<Record<List, readonly string[]>>;

/** Room for an event's own fields, and for one id of the greatest length. */
const [envelopeBytes, idBytes] = [200, 1030];

/** No less than the size of the event that holds these values. */
export function eventSize(...values: readonly unknown[]): number {
  return Buffer.byteLength(JSON.stringify(values)) + envelopeBytes;
}

/** No character takes more than six bytes of JSON, so most rows need no measuring. */
export function surelyFits(characters: number, eventBytes: number): boolean {
  return 6 * characters + idBytes + envelopeBytes <= eventBytes;
}

/** A long history of studies was stored as many events, and needs several to come back. */
export function inPieces(lists: Lists, eventBytes: number): Lists[] {
  const idsPerPiece = Math.max(1, Math.floor((eventBytes - envelopeBytes) / idBytes) - 1);
  return Object.entries(lists).flatMap(([list, ids]) =>
    [...chunks(ids, idsPerPiece)].map((some) => ({ [list]: some })),
  );
}
