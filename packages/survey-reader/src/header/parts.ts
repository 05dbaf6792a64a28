import type { Heading, QuestionParts } from "./headings.ts";
import { withoutMarkup } from "./markup.ts";

/** The ways to write a question and an option in one header, the surest first. */
const writtenParts = [
  /^(.+?) ?\(choice=(.+)\)$/,
  /^(.+?) ?\[(.+)\]$/,
  /^(.*?[?.:)]) ?[-–—:/] (.+)$/,
  /^(.+?) [-–—] (.+)$/,
  /^(.+?)(?:: |___|\/)(.+)$/,
];

/** The codes of both, and then their texts: `G1[SQ001]. Pets [Cat]`. */
const codesAndTexts = /^(\w+)\[[\w#-]+\][^\w[]{1,3}?([^\s.].*?)? ?\[(.+)\]$/;

const endsInsideTag = /<(?:[a-z][^<>]*)?$/i;

/** The question and the option, also where one header holds both: "Pets - Cat", "Pets [Cat]". */
export function partsOf({ title, parts }: Heading): QuestionParts | undefined {
  if (parts) return parts;
  const [, code, question = code, option] = codesAndTexts.exec(title) ?? [];
  if (question && option) return { question: question.trim(), option: option.trim() };
  const found = split(title);
  return found && endsInsideTag.test(found.question) ? split(withoutMarkup(title)) : found;
}

/** Where a long header is cut to make its filter id. Ids must not change, so this knows nothing of codes and tags. */
export function partsForId({ title, parts }: Heading): QuestionParts | undefined {
  return parts ?? split(title);
}

/** "Which soups do you cook?-Leek". A hyphen also joins words, so by itself this makes no column a tick box. */
export function partsAtHyphen(title: string): QuestionParts | undefined {
  const [, question, option] = /^(.+?[?.:)])-(.+)$/.exec(title) ?? /^(\S+ \S+ .+?)-(\p{Lu}.*)$/u.exec(title) ?? [];
  return question && option ? { question, option } : undefined;
}

function split(title: string): QuestionParts | undefined {
  for (const pattern of writtenParts) {
    const [, question, option] = pattern.exec(title) ?? [];
    if (question && option) return { question: question.trim(), option: option.trim() };
  }
  return undefined;
}
