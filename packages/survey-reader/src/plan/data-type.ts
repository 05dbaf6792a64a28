import { type DataType, quote } from "@eligo/schema";
import { dateFromNumber } from "../cells/dates.ts";
import { isSymbolUnit } from "../cells/numbers.ts";
import type { Column } from "../columns/column.ts";
import type { Profile } from "../columns/profile.ts";
import type { Warnings } from "../warnings.ts";
import { isPostcode, meaningOf } from "./names.ts";
import { labelsOnScale, warnOfValueLabels } from "./value-labels.ts";

const namesDate = /date\b|datum|birth|\bdob\b|timestamp/i;
const namesEvent =
  /(?:^|-)(?:date|fecha|when|since|born|joined|created|registered|registration|enrolled|signed-up|signup|submitted|started|completed|finished|ended|updated|modified|recorded|last-(?:seen|login|active|visit))(?:-|$)/;

/** A type needs three quarters of the values; in a short column, all but one. `profile` is that of the items. */
export function inferType(column: Column, profile: Profile, thisYear: number, warnings: Warnings): DataType {
  const { count, codes, numbers, dates } = profile;
  const enough = (fitting: number): boolean =>
    fitting > 0 && (fitting >= count * 0.75 || (fitting >= 2 && fitting === count - 1));
  const unit = commonUnit(profile);
  const bare = numbers.units.get("") ?? 0;
  const withUnit = unit === "" ? 0 : (numbers.units.get(unit) ?? 0);
  if (enough(dates.all)) return "date";
  warnOfValueLabels(column, warnings);
  if (labelsOnScale(column).size > 0) return "number";
  if (holdsNumberedDates(column, thisYear)) {
    const [[example = ""] = []] = column.profile.texts();
    const detail = `${example} as ${dateFromNumber(example)}`;
    warnings.addFor(column, {
      one: `holds numbers, which were read as dates: ${detail}`,
      several: "hold numbers, which were read as dates",
      detail,
      advice: "If that is wrong, set the column's dataType to number.",
    });
    return "date";
  }
  // One "07" among hundreds of ages is a slip. Among postcodes, a tenth or so start with a zero.
  if (isPostcode(column.title) || codes > count / 50) return "string";
  if (enough(bare + (isSymbolUnit(unit) ? withUnit : 0))) return "number";

  const outsideRanges = Math.max(bare + withUnit - numbers.plain, dates.all - dates.plain);
  if (outsideRanges > count / 2) {
    warnings.addFor(column, {
      one: "was kept as text, though much of it is numbers or dates",
      several: "were kept as text, though much of each is numbers or dates",
      advice: "To use ranges, set the column's dataType.",
    });
  } else if (profile.unreadTimes > count / 2) {
    const example = quote(profile.texts()[0]?.[0] ?? "");
    warnings.addFor(column, {
      one: `was kept as text, because times such as ${example} could not be read`,
      several: "were kept as text, because their times could not be read",
      detail: example,
      advice: "To use ranges, write them like 2024-03-05 09:15.",
    });
  }
  return "string";
}

/** A header such as "joined" may stand above a count too, so its numbers must also give likely dates. */
export function holdsNumberedDates({ title, profile }: Column, thisYear: number): boolean {
  if (profile.count === 0 || isPostcode(title)) return false;
  const isSurelyDate = namesDate.test(title);
  if (!isSurelyDate && (!namesEvent.test(meaningOf(title)) || /how (?:many|much|long)|id\b/i.test(title))) return false;
  const firstYear = /born/i.test(title) ? 1920 : 1990;
  return profile.texts().every(([text]) => {
    const date = dateFromNumber(text);
    if (date === undefined) return false;
    const year = Number(date.slice(0, 4));
    return isSurelyDate || (year >= firstYear && year <= thisYear + 1);
  });
}

export function commonUnit({ numbers }: Profile): string {
  return [...numbers.units].filter(([unit]) => unit !== "").sort(([, a], [, b]) => b - a)[0]?.[0] ?? "";
}
