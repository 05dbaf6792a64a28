import { type Day, type Declaration, type Response, responseKey, sum } from "@eligo/schema";
import { longTail } from "./long-tail.ts";
import type { QuestionDraft } from "./question-drafts.ts";
import { byQuantile, type Random } from "./random.ts";
import { screeners } from "./screeners.ts";

const questionCount = 350;
const longAnswerReach = 0.002;

/** After each response to a multi-select, the chance of drawing another. */
export const anotherResponse = 0.55;

/** One response to one question. There is one object for each. */
export interface Choice {
  /** Counted from 0 through all the questions, so that what is derived from a choice can be kept in an array. */
  readonly number: number;
  readonly filterId: string;
  readonly response: Response;
  /** Of those who answer, about how many give it. */
  readonly share: number;
}

export interface Question extends Pick<QuestionDraft, "filterId" | "kind" | "follows"> {
  /** 0 for the most answered. */
  readonly rank: number;
  readonly declaration: Declaration;
  /** The share of participants who answer it. */
  readonly reach: number;
  readonly choices: readonly Choice[];
  choiceAt(quantile: number): Choice;
}

/** The catalogue, with each question's reach set so that a participant gives about this many `responses`. */
export function generateQuestions(today: Day, responses: number, random: Random): Question[] {
  const known = screeners(today);
  const drafts = [...known, ...longTail(today, questionCount - known.length, random)];
  const reachOf = ({ kind }: QuestionDraft, rank: number, scale: number): number =>
    kind === "long-answer" ? longAnswerReach : Math.min(0.97, scale / (rank + 1) ** 1.1);
  const given = ({ kind }: QuestionDraft): number => (kind === "multi-select" ? 1.6 : 1);
  let scale = 0.01;
  // The first question, the date of birth, is a column rather than a fact.
  while (sum(drafts.map((draft, rank) => reachOf(draft, rank, scale) * given(draft))) < responses + 1) scale *= 1.01;
  let choices = 0;
  return drafts.map((draft, rank) => {
    const question = questionFrom(draft, rank, reachOf(draft, rank, scale), choices);
    choices += question.choices.length;
    return question;
  });
}

function questionFrom(draft: QuestionDraft, rank: number, reach: number, firstChoice: number): Question {
  const { filterId, kind, follows, responses, weights } = draft;
  const total = sum(weights);
  const byKey = new Map<string, Choice & { share: number }>();
  const outcomes = responses.map((response, index) => {
    const key = responseKey(response);
    const choice = byKey.get(key) ?? { number: firstChoice + byKey.size, filterId, response, share: 0 };
    choice.share += (weights[index] as number) / total;
    byKey.set(key, choice);
    return choice;
  });
  const choices = [...byKey.values()];
  const declaration = declare(draft, choices);
  return { filterId, kind, follows, rank, reach, declaration, choices, choiceAt: byQuantile(outcomes, weights) };
}

function declare({ kind, title, description, responses }: QuestionDraft, choices: readonly Choice[]): Declaration {
  const common = { title, description, multiple: kind === "multi-select" };
  switch (kind) {
    case "number":
      return { ...common, dataType: "number", min: Number(responses[0]), max: Number(responses.at(-1)) };
    case "date":
      return { ...common, dataType: "date" };
    case "text":
    case "long-answer":
      return { ...common, dataType: "string" };
    default:
      return { ...common, dataType: "string", choices: choices.map(({ response }) => response) };
  }
}
