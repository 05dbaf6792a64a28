import type { Column } from "../columns/column.ts";
import { meaningOf } from "./names.ts";

const person = "(?:recipient|respondent|participant|contact|patient|subject|student|child|parent|interviewee)s?";
const namePart = "(?:first|last|full|given|family|middle|maiden)";
const partOfName = new RegExp(
  `^(?:${person}-)?(?:${namePart}-?name|name-?${namePart}|sur-?name|forename|[fl]name|vorname|nachname|prenom|apellidos?)$`,
);
const wholeName = new RegExp(`^(?:${person}-)?name$|^name-${person}$`);
const streetAddress = /^(?:(?:street|home|postal|mailing)-)?address(?:-(?:line-)?\d)?$|^street$/;

/** Why a column identifies a person, if it does. A header alone is not enough: "Phone" may ask which kind. */
export function personalKind(column: Column): string | undefined {
  const { name, header, parts, profile } = column;
  const words = meaningOf(name);
  const names = [words, meaningOf(header), meaningOf(parts?.option ?? "")];
  const most = (count: number): boolean => count > 0 && count >= profile.count / 2;
  const numbers = profile.numbers.units.get("") ?? 0;
  if (most(profile.emails) || (profile.emails > 0 && /e-?mail/.test(words))) return "e-mail addresses";
  if (most(profile.addresses)) return "IP addresses";
  if (most(profile.coordinates)) return "coordinates";
  if (most(numbers) && /latitude|longitude|(?:^|-)(?:lat|lng|lon|gps)$|^long$/.test(words)) return "coordinates";
  if (most(profile.telephones) && /phone|mobile|telefon|whatsapp|(?:^|-)(?:tel|cell)(?:-|$)/.test(words))
    return "telephone numbers";
  // "name" at the end of a path may be that of a company or a pet. "first_name" there is still a person's.
  const endOfPath = meaningOf(header.split(/[/.]/).at(-1) ?? "");
  const isName = [...names, endOfPath].some((one) => partOfName.test(one)) || names.some((one) => wholeName.test(one));
  if (isName) return holdsCategories(column, /^(?:\d+|yes|no|true|false)$/i) ? undefined : "names";
  const isAddress = names.some((one) => streetAddress.test(one));
  return isAddress && !holdsCategories(column, /^(?:\d{1,2}|[\p{L}-]+)$/u) ? "street addresses" : undefined;
}

const mostCategories = 6;

/** A few values that many share, such as U and R for an urban or a rural address, identify nobody. */
function holdsCategories({ profile }: Column, category: RegExp): boolean {
  const texts = profile.texts();
  const areShared = profile.complete && texts.length <= Math.min(mostCategories, profile.count / 2);
  return areShared && texts.every(([text]) => category.test(text));
}
