import { type Day, formatDay, type Response } from "@eligo/schema";
import { times } from "./random.ts";

export type QuestionKind = "choice" | "yes-no" | "multi-select" | "number" | "date" | "text" | "long-answer";

/** Hidden qualities of a participant, each a quantile. Questions that follow the same one have correlated answers. */
export const traits = ["home", "age", "means", "health", "outlook"] as const;

export type Trait = (typeof traits)[number];

/** A question's possible responses, in the order of the trait that it follows. A response may be listed twice. */
export interface Answering {
  readonly kind: QuestionKind;
  readonly responses: readonly Response[];
  readonly weights: readonly number[];
}

export interface QuestionDraft extends Answering {
  readonly filterId: string;
  readonly title: string;
  readonly description: string;
  /** The trait, and how often it decides the answer. */
  readonly follows?: readonly [Trait, number];
}

export function ask(
  title: string,
  description: string,
  answering: Answering,
  follows?: QuestionDraft["follows"],
): QuestionDraft {
  return { filterId: title.toLowerCase().replace(/[^a-z0-9]+/g, "-"), title, description, ...answering, follows };
}

/** Weights that fall with rank, as the popularity of most things does. */
export function ranked(kind: QuestionKind, responses: readonly Response[], steepness = 1): Answering {
  return { kind, responses, weights: responses.map((_, rank) => (rank + 1) ** -steepness) };
}

export function oneOf(weights: Readonly<Record<string, number>>): Answering {
  return { kind: "choice", responses: Object.keys(weights), weights: Object.values(weights) };
}

export function anyOf(responses: string): Answering {
  return ranked("multi-select", responses.split(", "));
}

export function yesNo(percentYes: number): Answering {
  return { ...oneOf({ Yes: percentYes, No: 100 - percentYes }), kind: "yes-no" };
}

/** Whole numbers from `min` to `max`, commonest around `usual`. */
export function numbers(min: number, usual: number, max: number): Answering {
  const responses = times(max - min + 1, (step) => min + step);
  const spread = (value: number): number => (value < usual ? usual - min : max - usual) / 3 || 1;
  const weights = responses.map((value) => Math.exp(-(((value - usual) / spread(value)) ** 2) / 2));
  return { kind: "number", responses, weights };
}

/** The days of the `years` before `latest`, recent ones first and commonest. */
export function dates(latest: Day, years: number): Answering {
  const days = Math.floor(years * 365.25);
  return {
    kind: "date",
    responses: times(days, (back) => formatDay(latest - back)),
    weights: times(days, (back) => Math.exp((-3 * back) / days)),
  };
}
