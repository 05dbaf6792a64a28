import { type Criterion, type Leaf, leafCriteria } from "@eligo/audience-compiler";
import type { Db } from "@eligo/database";
import { type Catalogue, formatDay, initialFilter, isQuestion, quote, responseKey, type Scale } from "@eligo/schema";
import { isScaleHeld, type SelectedValue, unheldAmong } from "./holders.ts";
import { type Mistake, nearestChoices } from "./nearest-choices.ts";

/** No more warnings than this are worded. */
const mostWorded = 10;

/** A trip to the database counts as this many values, which bounds the trips for an audience of many small leaves. */
const valuesPerTrip = 20;

export interface WarnedAudience {
  readonly asWritten: Criterion;
  /** The leaves of the normalised criterion. */
  readonly leaves: readonly Leaf[];
  readonly catalogue: Catalogue;
}

/** Where warnings learn which values are held. */
export interface ValueSource {
  /** How many values of one audience may be looked up. */
  readonly mostChecked: number;
  /** Whether the value is known to be held, without asking the database. Without a value, it asks for any on the scale. */
  isKnown(filterId: string, scale: Scale | undefined, value?: SelectedValue): boolean;
  read<Result>(read: (db: Db) => Promise<Result>): Promise<Result>;
}

/** A source that knows nothing, for the occasional write. A mistake there lasts, so it looks much further than a count. */
export function valuesIn(db: Db): ValueSource {
  return { mostChecked: 100_000, isKnown: () => false, read: (read) => read(db) };
}

/** What the database must be asked about one leaf. Without values, it is whether anybody has any on the scale. */
type Doubt =
  | { readonly filterId: string; readonly scale?: Scale; readonly values: readonly SelectedValue[] }
  | { readonly filterId: string; readonly scale: Scale; readonly values?: undefined };

/**
 * One warning for each selected value that nobody holds, and for each range on a question that holds nothing of its
 * kind. A hint shows no response with fewer than `fewestHolders`.
 */
export async function valueWarnings(
  source: ValueSource,
  audience: WarnedAudience,
  fewestHolders: number,
): Promise<string[]> {
  const warnings = new Map<string, string>();
  for (const { filterId, scale, values } of doubtsAbout(audience.leaves, source)) {
    const unheld = await source.read<(SelectedValue | undefined)[]>(async (db) => {
      if (values) return unheldAmong(db, { filterId, scale, values });
      return (await isScaleHeld(db, filterId, scale)) || !namesScale(audience, filterId, scale) ? [] : [undefined];
    });
    const filter = audience.catalogue.get(filterId) ?? initialFilter(filterId);
    for (const value of unheld) {
      const identity = JSON.stringify([filterId, scale, value]);
      if (warnings.has(identity)) continue;
      if (warnings.size === mostWorded) return [...warnings.values(), "More values match nobody."];
      const what =
        value === undefined
          ? `a ${scale}, so a range of ${scale}s matches nobody.`
          : await wordMistake({ filter, scale, value }, source, audience.asWritten, fewestHolders);
      warnings.set(identity, `Nobody answered ${quote(filterId)} with ${what}`);
    }
  }
  return [...warnings.values()];
}

function doubtsAbout(leaves: readonly Leaf[], source: ValueSource): Doubt[] {
  const doubts: Doubt[] = [];
  let room = source.mostChecked;
  for (const leaf of leaves) {
    if (room <= 0) break;
    if (!("filterId" in leaf) || !isQuestion(leaf.filterId)) continue;
    const { filterId } = leaf;
    if (leaf.kind === "range" && !source.isKnown(filterId, leaf.scale)) {
      if (doubts.some((doubt) => !doubt.values && doubt.filterId === filterId && doubt.scale === leaf.scale)) continue;
      doubts.push({ filterId, scale: leaf.scale });
      room -= valuesPerTrip;
    }
    if (leaf.kind !== "responses" && leaf.kind !== "values") continue;
    const scale = leaf.kind === "values" ? leaf.scale : undefined;
    const values: SelectedValue[] = [];
    for (const value of leaf.kind === "responses" ? leaf.keys : leaf.values) {
      if (values.length >= room) break;
      if (!source.isKnown(filterId, scale, value)) values.push(value);
    }
    if (values.length === 0) continue;
    doubts.push({ filterId, scale, values });
    room -= values.length + valuesPerTrip;
  }
  return doubts;
}

/** A `SELECT` whose range has no end asks for numbers and dates alike, so one of the two may well be missing. */
function namesScale({ asWritten }: WarnedAudience, filterId: string, scale: Scale): boolean {
  return leafCriteria(asWritten).some(
    (leaf) => leaf.kind === "range" && leaf.filterId === filterId && leaf.scale === scale,
  );
}

async function wordMistake(
  mistake: Mistake,
  source: ValueSource,
  asWritten: Criterion,
  fewestHolders: number,
): Promise<string> {
  const near = await source.read((db) => nearestChoices(db, mistake, fewestHolders));
  const hint = near.length === 0 ? "" : ` The nearest choices are ${near.map(quote).join(", ")}.`;
  return `${quote(spellingOf(mistake, asWritten))}.${hint}`;
}

function spellingOf({ filter, scale, value }: Mistake, criterion: Criterion): string {
  if (typeof value === "number") return scale === "date" ? formatDay(value) : String(value);
  for (const leaf of leafCriteria(criterion)) {
    const selected = leaf.kind === "select" && leaf.filterId === filter.filterId ? leaf.values : [];
    const written = selected.find((response) => responseKey(response) === value);
    if (written !== undefined) return String(written);
  }
  return value;
}
