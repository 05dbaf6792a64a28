import {
  type Day,
  EligoError,
  firstDay,
  formatDay,
  lastDay,
  measure,
  millisecondsPerDay,
  monthsBefore,
  type Response,
  type Scale,
} from "@eligo/schema";

/** From one edge up to, but not including, the next. An open end is infinite. */
export interface Bucket {
  readonly from: number;
  readonly below: number;
}

export function bucketsAtEdges(given: readonly Response[], scale: Scale): Bucket[] {
  const edges = given.map((edge) => measure(edge, scale) ?? Number.NaN);
  const wrong = edges.findIndex((edge, index) => !(edge > (edges[index - 1] ?? -Infinity)));
  if (wrong >= 0)
    throw new EligoError("invalid_request", `Bucket edges are ${scale}s in ascending order.`, {
      path: `/buckets/${wrong}`,
    });
  return [-Infinity, ...edges].map((from, index) => ({ from, below: edges[index] ?? Infinity }));
}

/** At most `most` buckets of one round width that cover the values. Whole values get whole widths. */
export function evenBuckets(values: readonly number[], most: number, scale: Scale): Bucket[] {
  if (values.length === 0) return [];
  const least = values.reduce((a, b) => Math.min(a, b));
  const greatest = values.reduce((a, b) => Math.max(a, b));
  if (scale === "date" && greatest - least >= most) return calendarBuckets(least, greatest, most);
  const isWhole = values.every(Number.isInteger);
  const narrowest = Math.max(greatest / most - least / most, Math.abs(greatest) * 1e-9, isWhole ? 1 : 1e-9);
  for (let power = Math.floor(Math.log10(narrowest)); power < 307; power++) {
    for (const digit of [1, 2, 5]) {
      // Through text, so that an edge is 0.3 and not 0.30000000000000004.
      const edge = (steps: number): number => Number(`${steps * digit}e${power}`);
      if (edge(1) < narrowest) continue;
      const stepOf = (value: number): number => {
        const step = Math.floor(value / edge(1));
        return step - Number(edge(step) > value) + Number(edge(step + 1) <= value);
      };
      const [first, last] = [stepOf(least), stepOf(greatest)];
      if (last - first < most)
        return Array.from({ length: last - first + 1 }, (_, index) => ({
          from: edge(first + index),
          below: edge(first + index + 1),
        }));
    }
  }
  return [{ from: -Infinity, below: Infinity }];
}

/** In months. The widest holds every date that there is. */
const calendarWidths = [1, 3, 6, ...[1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 10_000].map((years) => 12 * years)];

/** Whole months or years, for days that are too far apart to have a bucket each. */
function calendarBuckets(least: Day, greatest: Day, most: number): Bucket[] {
  const stepOf = (day: Day, width: number): number => Math.floor(monthsSinceYearZero(day) / width);
  const width = calendarWidths.find((months) => stepOf(greatest, months) - stepOf(least, months) < most) as number;
  const edge = (step: number): Day => monthsBefore(0, monthsSinceYearZero(0) - step * width);
  const first = stepOf(least, width);
  return Array.from({ length: stepOf(greatest, width) - first + 1 }, (_, index) => ({
    from: edge(first + index),
    below: edge(first + index + 1),
  }));
}

function monthsSinceYearZero(day: Day): number {
  const date = new Date(day * millisecondsPerDay);
  return 12 * date.getUTCFullYear() + date.getUTCMonth();
}

/** The greatest value that is inside, for a range, whose ends both count. */
export function lastInside({ below }: Bucket, scale: Scale): number {
  if (scale === "date" || below === Infinity) return below - 1;
  if (below === 0) return -Number.MIN_VALUE;
  const float = Float64Array.of(below);
  (new BigInt64Array(float.buffer)[0] as bigint) += below > 0 ? -1n : 1n;
  return float[0] as number;
}

export function describeBucket(
  bucket: Bucket,
  scale: Scale,
): { value: string; from: Response | null; below: Response | null } {
  const show = (edge: number): Response | null => {
    if (scale === "number") return Number.isFinite(edge) ? edge : null;
    return edge >= firstDay && edge <= lastDay ? formatDay(edge) : null;
  };
  const [from, below] = [show(bucket.from), show(bucket.below)];
  if (from === null) return { value: below === null ? "any" : `under ${below}`, from, below };
  return { value: below === null ? `${from} and over` : `${from} to under ${below}`, from, below };
}
