import type { QuestionParts } from "../header/headings.ts";
import { withoutMarkup } from "../header/markup.ts";

// A filter id depends on its own question alone, so the same question gets the same id in every file.

const instructions =
  /\(?(?:please )?(?:select|check|tick|choose|mark) (?:all|any) that apply\)?|\((?:optional|please specify)\)/gi;

/** Only words whose loss cannot turn one question into another: "not", "did", "how" and "where" all stay. */
const fillers = new Set(
  "a an the of to do does you your yourself is are be it have has what whats which please following these that any at in on".split(
    " ",
  ),
);

const aliases: ReadonlyMap<string, string> = new Map([
  ...["how-old", "age-years", "age-in-years"].map((words) => [words, "age"] as const),
  ...["dob", "birthdate", "birth-date", "date-birth"].map((words) => [words, "date-of-birth"] as const),
]);

const plainLetters: Readonly<Record<string, string>> = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ı: "i" };

const maxLength = 60;

/** A short id. Of a long question it keeps the start and the end, which is where similar questions differ. */
export function shortName(text: string, parts?: QuestionParts): string {
  if (parts && keyWords(text).length > 6)
    return `${shorten(keyWords(parts.question), 4, 0)}-${shorten(keyWords(parts.option), 4, 2)}`.replace(/^-|-$/, "");
  const all = wordsOf(text);
  const isLabel = all.length <= 4 && !text.includes("?");
  const name = shorten(isLabel && all[0] !== "your" ? all : keyWords(text), 4, 2);
  return aliases.get(name) ?? name;
}

/** Two questions with the same meaning differ only in letter case, punctuation and filler words. */
export function meaningOf(text: string): string {
  const meaning = keyWords(text).join("-");
  return aliases.get(meaning) ?? meaning;
}

/** `known` is the title of a filter, which has markup only if an earlier release stored it. */
export function isSameQuestion(written: string, known: string): boolean {
  if (withoutMarkup(written) === known) return true;
  const meanings = [written, known].map((text) => meaningOf(withoutMarkup(text)));
  const [shorter = "", longer = ""] = meanings.sort((a, b) => a.length - b.length);
  // "Town" is the same question under a section or above a unit.
  const isLabel = shorter.split("-").length <= 2 && `-${longer}-`.includes(`-${shorter}-`);
  return shorter === longer || isLabel;
}

export function isPostcode(header: string): boolean {
  return /(?:^|-)(?:zip|zipcode|postcode|post-code|postal-code|plz|postleitzahl|code-postal)(?:-|$)/.test(
    meaningOf(header),
  );
}

function shorten(words: readonly string[], first: number, last: number): string {
  const kept = words.length > first + last ? [...words.slice(0, first), ...words.slice(words.length - last)] : words;
  return [...kept.join("-")].slice(0, maxLength).join("").replace(/-$/, "");
}

function keyWords(text: string): string[] {
  const all = wordsOf(text.replace(instructions, " "));
  // A last letter is a label, as in "Option A".
  const kept = all.filter((word, index) => !fillers.has(word) || (word === "a" && index === all.length - 1));
  return kept.length > 0 ? kept : all;
}

/** Latin letters lose their accents, so that an id can be typed anywhere. Other scripts stay as they are. */
function wordsOf(text: string): string[] {
  const plain = text
    .normalize("NFKD")
    .replace(/(?<=[a-z])\p{M}+/giu, "")
    .normalize("NFC")
    .replace(/<\/?[a-z][^<>]*>/gi, " ")
    .replace(/(\p{Ll}{2})(\p{Lu})/gu, "$1 $2")
    .toLowerCase()
    .replace(/[ßæœøłđı]/g, (letter) => plainLetters[letter] ?? letter)
    .replace(/['’]/g, "");
  return plain.match(/[\p{L}\p{N}][\p{L}\p{N}\p{M}]*/gu) ?? [];
}
