import { quote } from "@eligo/schema";
import { parseDate } from "../cells/dates.ts";
import { asksForSeveral, findListFormat, type ListFormat, plainList } from "../cells/lists.ts";
import { parseNumber } from "../cells/numbers.ts";
import type { Column } from "../columns/column.ts";
import type { Warnings } from "../warnings.ts";
import type { Conventions } from "./conventions.ts";

/** How a column's cells are split into items, if they are. */
export function chooseListFormat(column: Column, conventions: Conventions, warnings: Warnings): ListFormat | undefined {
  const { profile, override, title } = column;
  if (override.split !== undefined) return override.split === false ? undefined : plainList(override.split);
  if (profile.lists > 0 || column.variable?.valueLabels) return undefined;
  const known = override.decimalMark ? undefined : conventions.knownListFormat(column);
  if (known) return known;
  if (holdsListsOfCodes(column, conventions)) return plainList(",");

  const isNumberOrDate = (text: string): boolean => (parseNumber(text) ?? parseDate(text, 2099)) !== undefined;
  const found = findListFormat(
    title,
    profile.texts().filter(([text]) => !text.includes(",") || !isNumberOrDate(text)),
  );
  if (found && !found.certain) {
    warnings.addFor(column, {
      one: "may hold lists, but each cell was kept whole",
      several: "may hold lists, but each cell was kept whole",
      advice: `To split them, set the column's split to ${quote(found.format.separator)}.`,
    });
  }
  return found?.certain ? found.format : undefined;
}

/** The codes of ticked options, such as 1,3,4. Two of them alone look just like a number with a decimal comma. */
function holdsListsOfCodes({ profile, title, override }: Column, { semicolons, options }: Conventions): boolean {
  const texts = profile.texts().map(([text]) => text);
  const lists = texts.filter((text) => /^\d\d?(?:,\d\d?)+$/.test(text));
  if (lists.length === 0) return false;
  if (asksForSeveral(title) || lists.filter((text) => !parseNumber(text)).length >= lists.length / 4) return true;
  if (semicolons || override.dataType === "number" || (override.decimalMark ?? options.decimalMark) === ",")
    return false;

  // Codes are listed in rising order, and each is also chosen alone. Halves, such as 1,5 and 2,5, all end alike.
  const codes = lists.map((text) => text.split(","));
  const rises = (some: string[]): boolean => some.every((code, index) => Number(code) > Number(some[index - 1] ?? -1));
  const endings = new Set(codes.map((some) => some.at(-1)));
  return (
    lists.length > 2 && endings.size > 1 && codes.every(rises) && codes.flat().every((code) => texts.includes(code))
  );
}
