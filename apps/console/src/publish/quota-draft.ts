import { type Audience, and, type CellFields, type Quota, type QuotaFields } from "@eligo/client";
import { shorten } from "../ui/format.ts";
import { freeId } from "../ui/ids.ts";

export const sizings = {
  equal: "Equal",
  audience: "Like the audience",
  shares: "Typed shares",
  places: "Typed places",
};

export type Sizing = keyof typeof sizings;

export interface CellDraft {
  readonly id: string;
  readonly name?: string;
  readonly criteria: Audience;
  /** The share or the places that were typed. */
  readonly amount: string;
}

export interface QuotaDraft {
  readonly id: string;
  readonly name?: string;
  readonly sizing: Sizing;
  readonly cells: readonly CellDraft[];
}

/** One filter, divided into values or bands. */
export interface Division {
  readonly title: string;
  readonly parts: readonly { readonly name: string; readonly criteria: Audience }[];
}

/** The service's limits for one study. */
export const mostQuotas = 10;
export const mostCells = 500;

/** The service takes only positive weights. A cell with this one stays in its quota, and never wins a place. */
const noShare = 1e-20;

export function countCells(divisions: readonly Division[]): number {
  return divisions.reduce((product, { parts }) => product * parts.length, 1);
}

/** A quota with a cell for every combination of the divisions' parts. */
export function crossed(divisions: readonly Division[], takenIds: readonly string[]): QuotaDraft {
  const combinations = divisions.reduce<Division["parts"][]>(
    (earlier, { parts }) => earlier.flatMap((some) => parts.map((part) => [...some, part])),
    [[]],
  );
  const cells: CellDraft[] = [];
  for (const parts of combinations) {
    const name = parts.map((part) => shorten(part.name, 90)).join(" · ");
    const all = parts.map(({ criteria }) => criteria);
    const id = freeId(
      name,
      "cell",
      cells.map((cell) => cell.id),
    );
    cells.push({ id, name, criteria: all.length === 1 ? (all[0] as Audience) : and(...all), amount: "" });
  }
  const name = divisions.map(({ title }) => shorten(title, 90)).join(" × ");
  return { id: freeId(name, "quota", takenIds), name, sizing: "equal", cells };
}

export function draftOfQuota({ id, name, cells }: Quota): QuotaDraft {
  const weighted = cells.every(({ weight }) => weight === 1) ? "equal" : "shares";
  return {
    id,
    name,
    sizing: cells[0]?.weight === undefined ? "places" : weighted,
    cells: cells.map(({ id, name, criteria, weight, places }) => ({
      id,
      name,
      criteria,
      amount: String(weight === undefined ? places : shareOf(weight)),
    })),
  };
}

/** `people` is how many of the audience match each cell. */
export function quotaFields({ id, name, sizing, cells }: QuotaDraft, people: readonly number[] = []): QuotaFields {
  const sized = cells.map(({ amount, ...cell }, index) => {
    if (sizing === "places") return { ...cell, places: Number(amount) };
    const share = { equal: 1, audience: people[index] ?? 0, shares: Number(amount) }[sizing];
    return { ...cell, weight: Math.max(share, noShare) };
  });
  return { id, name, cells: sized };
}

export function shareOf(weight: number): number {
  return weight > noShare ? weight : 0;
}

/** Those who fit only a cell with no share or no places cannot take the study. */
export function cellsWithPlaces({ cells }: QuotaFields): QuotaFields["cells"] {
  return cells.filter(({ places, weight = 0 }) => (places ?? shareOf(weight)) > 0);
}

/** A quota of fixed places for a sample of another size than the study's `places`. It keeps its proportions. */
export function scaledTo(size: number, quota: QuotaFields, places: number): QuotaFields {
  const room = quota.cells.reduce((sum, cell) => sum + (cell.places ?? Infinity), 0);
  if (room === Infinity || room === 0 || places === 0 || size === Math.min(places, room)) return quota;
  // Cells that hold more than the study are upper bounds, and stay as loose as they were.
  const scaled = ({ places: held = 0, ...cell }: CellFields): CellFields =>
    room > places ? { ...cell, places: Math.ceil((held * size) / places) } : { ...cell, weight: held };
  return { ...quota, cells: cellsWithPlaces(quota).map(scaled) };
}
