import { type Audience, and, type Quota, type QuotaFields } from "@eligo/client";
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
      amount: String(weight ?? places),
    })),
  };
}

/** `people` is how many of the audience match each cell. A weight must be positive, so a cell with no share is left out. */
export function quotaFields({ id, name, sizing, cells }: QuotaDraft, people: readonly number[] = []): QuotaFields {
  const sized = cells.flatMap(({ amount, ...cell }, index): QuotaFields["cells"] => {
    if (sizing === "places") return [{ ...cell, places: Number(amount) }];
    const weight = { equal: 1, audience: people[index] ?? 0, shares: Number(amount) }[sizing];
    return weight > 0 ? [{ ...cell, weight }] : [];
  });
  // With nobody in any cell there is no mix to follow. Equal cells then show that each is short.
  return sized.length > 0 ? { id, name, cells: sized } : quotaFields({ id, name, sizing: "equal", cells });
}

/** Cells with fixed places hold no larger sample, so for one they keep only their proportions. */
export function scaledTo(size: number, quota: QuotaFields): QuotaFields {
  const room = quota.cells.reduce((sum, { places = Infinity }) => sum + places, 0);
  if (room >= size || room === 0) return quota;
  return { ...quota, cells: quota.cells.flatMap(({ places, ...cell }) => (places ? { ...cell, weight: places } : [])) };
}
