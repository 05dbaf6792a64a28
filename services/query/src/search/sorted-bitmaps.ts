import { answered, type Condition, rangeOf } from "@eligo/audience-compiler";
import { ageOn, type Filter, isList, isQuestion, type Scale } from "@eligo/schema";
import { Bitset } from "../bitmaps/sets/bitset.ts";
import type { QueryContext } from "../context.ts";
import type { BitmapView } from "../engines/bitmap-view.ts";
import { type SortedPageRequest, type SortPosition, sortedLength } from "./sorted-page.ts";

// The order of `sortedPage`, from bitmaps: numbers or dates, then text, then the unanswered.

const kinds = { measure: 0, text: 1, unanswered: 2 } as const;

/** A question with more responses than this is sorted by SQL, unless its numbers or dates fill the page. */
const mostTexts = 10_000;

/** The responses that begin with the same text. */
export interface TextGroup {
  readonly text: string;
  readonly condition: Condition;
}

/** Bitmaps hold no ids to sort by. */
export function sortsOnBitmaps({ filterId }: Filter): boolean {
  return filterId !== "participant-id" && !isList(filterId);
}

function scaleOf({ declared: { dataType } }: Filter): Scale | undefined {
  return dataType === "string" ? undefined : (dataType ?? "number");
}

/** What must be in memory besides the audience and the text groups. */
export function sortingNeeds({ filter, today }: Pick<SortedPageRequest, "filter" | "today">): Condition[] {
  const scale = scaleOf(filter);
  const { filterId } = filter;
  return [answered(filterId, today), ...(scale ? [rangeOf(filterId, scale, -Infinity, Infinity, today)] : [])];
}

/** In ascending order. Missing if there are too many. */
export async function readTextGroups({ reads }: QueryContext, { filterId }: Filter): Promise<TextGroup[] | undefined> {
  const entries = await reads.quick((db) =>
    db
      .selectFrom("response_dictionary")
      .select("key")
      .where("filter_id", "=", filterId)
      .limit(mostTexts + 1)
      .execute(),
  );
  if (entries.length > mostTexts) return undefined;
  const keysByText = new Map<string, Set<string>>();
  for (const { key } of entries) {
    const text = [...key.slice(0, 2 * sortedLength)].slice(0, sortedLength).join("");
    keysByText.set(text, (keysByText.get(text) ?? new Set<string>()).add(key));
  }
  return [...keysByText]
    .sort(([a], [b]) => compareBytes(a, b))
    .map(([text, keys]) => ({ text, condition: { kind: "responses", filterId, keys, every: false } }));
}

/** Missing if the page reaches those who answered with text, and `texts` was not given. */
export async function sortedPageOnBitmaps(
  view: BitmapView,
  request: SortedPageRequest,
  texts: readonly TextGroup[] | undefined,
): Promise<SortPosition[] | undefined> {
  const { audience, among, offset, limit } = request;
  const walk = new Walk(view, request, among ? view.own(Bitset.of(among)) : await view.setOf(audience));
  const page: SortPosition[] = [];
  let passed = 0;
  for await (const stretch of walk.stretches(texts)) {
    if (!stretch) return undefined;
    for (const position of stretch) {
      if (view.work.mustPause) await view.work.pause();
      if (walk.isAfterCursor(position) && passed++ >= offset && page.push(position) === limit) return page;
    }
  }
  return page;
}

/** Some participants who follow each other in the order. */
type Stretch = Iterable<SortPosition>;

/** Goes through an audience in order. Whoever is placed leaves `unplaced`, so their other values do not place them again. */
class Walk {
  private readonly sign: number;

  constructor(
    private readonly view: BitmapView,
    private readonly request: SortedPageRequest,
    private readonly unplaced: Bitset,
  ) {
    this.sign = request.descending ? -1 : 1;
  }

  /** Most of those before the cursor are left out. It gives `undefined` where it would need the texts that it lacks. */
  async *stretches(texts: readonly TextGroup[] | undefined): AsyncGenerator<Stretch | undefined> {
    const { filter, today, descending } = this.request;
    const scale = scaleOf(filter);
    if (filter.filterId === "age") yield* this.ages();
    else if (scale) yield await this.measures(scale);

    const hasAnswer = answered(filter.filterId, today);
    const isPastTexts = this.request.after?.[0] === kinds.unanswered;
    if (isQuestion(filter.filterId) && !isPastTexts && (await this.view.countWithin(this.unplaced, hasAnswer)) > 0) {
      if (!texts) yield undefined;
      for (const { text, condition } of (descending ? texts?.toReversed() : texts) ?? []) {
        yield await this.group(kinds.text, 0, text, condition);
      }
    }
    await this.view.removeFrom(this.unplaced, hasAnswer);
    yield placedAt(kinds.unanswered, 0, "", this.unplaced.toNumbers());
  }

  private async measures(scale: Scale): Promise<Stretch> {
    const { filter, today, descending, after } = this.request;
    const [kind, from] = after ?? [kinds.measure, -this.sign * Infinity];
    if (kind === kinds.measure)
      return placedByValue(this.view.inOrderOfValue(filter.filterId, scale, this.unplaced, descending, from));
    await this.view.removeFrom(this.unplaced, rangeOf(filter.filterId, scale, -Infinity, Infinity, today));
    return [];
  }

  /** Many birthdays give one age, so each age is a group. */
  private async *ages(): AsyncGenerator<Stretch> {
    const { today } = this.request;
    const births = (await this.view.tally(this.unplaced, "date-of-birth", "date")).keys();
    const stated = (await this.view.tally(this.unplaced, "age", "number")).keys();
    const ages = new Set([...Array.from(births, (birth) => ageOn(today, birth)), ...stated]);
    for (const age of [...ages].sort((a, b) => this.sign * (a - b))) {
      yield await this.group(kinds.measure, age, "", rangeOf("age", "number", age, age, today));
    }
  }

  /** Those who share a position in the order, by number. */
  private async group(kind: number, measure: number, text: string, condition: Condition): Promise<Stretch> {
    if (this.isAfterCursor([kind, measure, text, Infinity]))
      return placedAt(kind, measure, text, await this.view.takeOut(this.unplaced, condition));
    await this.view.removeFrom(this.unplaced, condition);
    return [];
  }

  isAfterCursor([kind, measure, text, number]: SortPosition): boolean {
    const { after } = this.request;
    if (!after) return true;
    const byValue = measure - after[1] || (text === after[2] ? 0 : compareBytes(text, after[2]));
    return (kind - after[0] || this.sign * byValue || number - after[3]) > 0;
  }
}

function* placedAt(kind: number, measure: number, text: string, numbers: Uint32Array): Stretch {
  for (const number of numbers) yield [kind, measure, text, number];
}

function* placedByValue(placed: Iterable<readonly [value: number, number: number]>): Stretch {
  for (const [value, number] of placed) yield [kinds.measure, value, "", number];
}

function compareBytes(a: string, b: string): number {
  return Buffer.compare(Buffer.from(a), Buffer.from(b));
}
