import type { Column } from "../columns/column.ts";
import { meaningOf } from "./names.ts";

const person = "(?:recipient|respondent|participant|contact|patient|subject|student|child|parent|interviewee)s?";
const namePart = "(?:first|last|full|given|family|middle|maiden)";
const partOfName = new RegExp(
  `^(?:${person}-)?(?:${namePart}-?name|name-?${namePart}|sur-?name|forename|[fl]name|vorname|nachname|prenom|apellidos?)$`,
);
const wholeName = new RegExp(`^(?:${person}-)?name$|^name-${person}$`);
/** Words that mean a person's name, or a part of it, as `meaningOf` spells them. */
const nameWords = new Set(
  [
    "name names surname surnames forename firstname lastname fullname vorname nachname familienname",
    "nom prenom prenoms nombre nombres apellido apellidos nome cognome sobrenome naam voornaam achternaam",
    "imie nazwisko nama имя фамилия отчество фио 姓名 氏名 お名前 성명",
  ].flatMap((words) => words.split(" ")),
);
/** Words that may stand beside those without making it the name of something else. */
const besideName = new Set(
  [
    "first last full given family middle legal enter and or vor und vollstandiger ihr dein",
    "et de famille complet votre y completo completos su tu e seu en volledige i lengkap и ваше",
  ].flatMap((words) => words.split(" ")),
);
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
  if (!most(numbers) && asksForName(column.title) && !holdsCategories(column, /./)) return "names";
  const isAddress = names.some((one) => streetAddress.test(one));
  return isAddress && !holdsCategories(column, /^(?:\d{1,2}|[\p{L}-]+)$/u) ? "street addresses" : undefined;
}

/** A header may say it in several languages, and after a code. "Pet / Name" starts with whose name it is. */
function asksForName(title: string): boolean {
  const [first = [], ...others] = title
    .replace(/^\w+\. /, "")
    .split(/ [/|] /)
    .map((phrase) => meaningOf(phrase).split("-"));
  const isName = (words: string[]): boolean =>
    words.some((word) => nameWords.has(word)) && words.every((word) => nameWords.has(word) || besideName.has(word));
  const namesPart = (words: string[]): boolean => words.some((word) => /^(?:first|last|surname)$/.test(word));
  return isName(first) || others.some((words) => isName(words) && namesPart(words));
}

const mostCategories = 6;

/** A few values that many share, such as U and R for an urban or a rural address, identify nobody. */
function holdsCategories({ profile }: Column, category: RegExp): boolean {
  const texts = profile.texts();
  const areShared = profile.complete && texts.length <= Math.min(mostCategories, profile.count / 2);
  return areShared && texts.every(([text]) => category.test(text));
}
