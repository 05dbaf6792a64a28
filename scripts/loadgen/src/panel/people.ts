import { dayOf, type Instant, millisecondsPerDay, studyFlags } from "@eligo/schema";
import { participantId } from "./ids.ts";
import { type History, redrawNamedStudies } from "./named-histories.ts";
import type { Panel } from "./panel.ts";
import { type Trait, traits } from "./question-drafts.ts";
import { anotherResponse, type Choice, type Question } from "./questions.ts";
import { byQuantile, Random } from "./random.ts";

/** The participant with the longest history. */
export const heaviestParticipant = 1;

export const activeDays = 90;
const activeShare = 0.4;
export const panelAgeDays = 6 * 365;

/** Of the logarithm of a history's length. It puts the median at a third of the mean. */
const historySpread = 1.5;

export interface Standing {
  readonly joinedAt: Instant;
  readonly activeAt: Instant;
  readonly banned: boolean;
}

export interface Person extends Standing {
  readonly number: number;
  readonly id: string;
  readonly answers: readonly (readonly [Question, readonly Choice[]])[];
  /** Study numbers, ascending, and the `studyFlags` of each. */
  readonly studies: Int32Array;
  readonly flags: Uint8Array;
  readonly groups: readonly number[];
}

const started = studyFlags["studies-started"];
const completed = started | studyFlags["studies-completed"];

/** How a study ended, the worst first. */
const outcomeAt = byQuantile(
  [
    completed | studyFlags["studies-rejected"],
    started | studyFlags["studies-timed-out"],
    started | studyFlags["studies-returned"],
    started,
    completed,
    completed | studyFlags["studies-approved"],
  ],
  [1.5, 2, 7, 0.5, 2, 87],
);

export function standingOf({ shape }: Panel, number: number): Standing {
  const random = new Random(shape.seed, "standing", number);
  const isHeaviest = number === heaviestParticipant;
  const idleDays =
    isHeaviest || random.chance(shape.everyoneActive ? 1 : activeShare)
      ? random.next() ** 2 * activeDays
      : activeDays + 1 + random.next() ** 2 * (panelAgeDays / 2);
  const memberDays = idleDays + random.next() * (panelAgeDays - idleDays);
  const ago = (days: number): Instant => shape.now - Math.round(days * millisecondsPerDay);
  return { joinedAt: ago(memberDays), activeAt: ago(idleDays), banned: !isHeaviest && random.chance(0.01) };
}

/** Participants are numbered from 1. Each is drawn alone, so any can be made again at any time. */
export function personOf(panel: Panel, number: number): Person {
  const random = new Random(panel.shape.seed, "person", number);
  const { joinedAt, activeAt, banned } = standingOf(panel, number);
  const answers = drawAnswers(panel, random);
  let studies = drawStudies(panel, number, random);
  const care = 0.6 + 0.8 * random.next();
  const drawOutcome = (): number => outcomeAt(random.next() ** care);
  let flags = new Uint8Array(studies.length).map(drawOutcome);
  if (panel.namedStudies.length > 0) {
    const history: History = new Map(Array.from(studies, (study, index) => [study, flags[index] as number]));
    redrawNamedStudies(panel, answers, history, random, drawOutcome);
    studies = Int32Array.from(history.keys()).sort();
    flags = Uint8Array.from(studies, (study) => history.get(study) as number);
  }
  const groupCount = random.chance(0.25) ? 1 + random.skewedBelow(4, 2) : 0;
  const groups = random.distinct(groupCount, () => 1 + random.skewedBelow(panel.groupIds.length, 3));
  const id = participantId(panel.shape, number);
  return { number, id, joinedAt, activeAt, banned, answers, studies, flags, groups };
}

function drawAnswers({ questions }: Panel, random: Random): Person["answers"] {
  const quantiles = {} as Record<Trait, number>;
  for (const trait of traits) quantiles[trait] = random.next();
  // Some people answer far more of the optional questions than others.
  const keenness = 0.2 + 1.6 * random.next();
  const answers: [Question, Choice[]][] = [];
  for (const question of questions) {
    const { reach, follows, kind } = question;
    if (!random.chance(reach > 0.5 ? reach : reach * keenness)) continue;
    const choices = [question.choiceAt(follows && random.chance(follows[1]) ? quantiles[follows[0]] : random.next())];
    while (kind === "multi-select" && random.chance(anotherResponse)) {
      const choice = question.choiceAt(random.next());
      if (!choices.includes(choice)) choices.push(choice);
    }
    answers.push([question, choices]);
  }
  return answers;
}

function drawStudies({ shape, meanHistory, studyIds }: Panel, number: number, random: Random): Int32Array {
  const drawn = Math.round(meanHistory * Math.exp(historySpread * random.normal() - historySpread ** 2 / 2));
  const count = number === heaviestParticipant ? shape.longestHistory : Math.min(drawn, shape.longestHistory);
  // Adding its index to each sorted draw makes them all different, and the draws leave room for that.
  const room = studyIds.length - count + 1;
  const studies = new Int32Array(count).map(() => random.skewedBelow(room, 1.5)).sort();
  return studies.map((study, index) => study + index + 1);
}

/** Whether an ordinary participant is neither banned nor idle, as those who open the site are. */
export function isActive(panel: Panel, number: number): boolean {
  const { banned, activeAt } = standingOf(panel, number);
  return !banned && number !== heaviestParticipant && dayOf(activeAt) >= panel.today - activeDays;
}

export function activeParticipant(panel: Panel, random: Random): number {
  for (;;) {
    const number = 1 + random.below(panel.shape.participants);
    if (isActive(panel, number)) return number;
  }
}
