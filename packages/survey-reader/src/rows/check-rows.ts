import {
  allowedSkewMs,
  type Catalogue,
  type Instant,
  idRule,
  isId,
  isList,
  isStorableText,
  type Limits,
  type Response,
  textRule,
} from "@eligo/schema";
import { invalidFile, Lines, tooLarge } from "../faults.ts";
import { dropsOddCells, filtersToFit, isOdd, labelOf, type Misfits, ruleBroken } from "../plan/filter-ids.ts";
import type { Plan, Question } from "../plan/plan.ts";
import { label, type Warnings } from "../warnings.ts";
import { eventSize, surelyFits } from "./event-size.ts";
import { type DataRow, madeId } from "./number-rows.ts";
import { ParticipantTally } from "./participant-tally.ts";
import { type ReadRow, rowReader } from "./read-row.ts";

export interface Findings {
  readonly participants: number;
  /** In how many rows each question is answered. */
  readonly answered: ReadonlyMap<Question, AnswerCount>;
  /** Whether the ids that were found are such that an unrelated survey would have them too. */
  readonly hasRunningIds: boolean;
  readonly misfits: Misfits;
  /** Where each question has a value that is not of its type. */
  readonly odd: ReadonlyMap<Question, Lines>;
}

export interface AnswerCount {
  rows: number;
  /** Those of them in which no response is of the question's type. */
  whollyOdd: number;
}

interface Setting {
  readonly catalogue: Catalogue;
  readonly limits: Limits;
  readonly now: Instant;
  readonly rows: number;
  readonly fingerprint: string;
  readonly onParticipants?: (ids: readonly string[]) => Promise<void>;
}

/** With more odd cells than this, a column goes to another filter rather than lose them. */
const [fewCells, fewShare] = [3, 0.02];

/** Room for a number after a filter id. */
const suffixBytes = 4;

/** Reads every row as the import will, so that whatever could refuse one does so before any is stored. */
export async function checkRows(
  batches: AsyncIterable<DataRow[]>,
  plan: Plan,
  setting: Setting,
  warnings: Warnings,
): Promise<Findings> {
  const { catalogue, limits, now } = setting;
  const readRow = rowReader(plan);
  const checks = plan.questions.map((question) => ({
    question,
    filters: filtersToFit(question, catalogue),
    holdsIds: plan.origin !== "survey" && isList(question.wantedId),
    misfits: new Map<string, string>(),
    odd: new Lines(),
    answered: { rows: 0, whollyOdd: 0 },
  }));
  const tally = new ParticipantTally(plan, setting.rows);
  const undated = new Lines();

  for await (const rows of batches) {
    const newIds: string[] = [];
    for (const row of rows) {
      const { line } = row;
      const read = readRow(row);
      if (tally.add(row, read.participantId)) newIds.push(read.participantId ?? madeId(setting.fingerprint, row));
      if (read.activeAt === undefined) undated.add(line);
      else if (read.activeAt > now + allowedSkewMs) {
        throw invalidFile(
          `Line ${line} is dated in the future.`,
          "A time without an offset is read as UTC. Check the option dateOrder too.",
        );
      }
      let characters = 0;
      checks.forEach(({ question, filters, holdsIds, misfits, odd, answered }, index) => {
        const responses = read.responses[index] as readonly Response[];
        if (responses.length === 0) return;
        characters += question.wantedId.length + 10;
        for (const response of responses) {
          characters += typeof response === "string" ? checkText(response, question, line, limits) + 1 : 25;
          if (holdsIds && !isId(String(response))) throw invalidFile(`${labelOf(question)}, line ${line}: ${idRule}.`);
        }
        answered.rows++;
        if (responses.some((response) => isOdd(question, response))) {
          odd.add(line);
          if (responses.every((response) => isOdd(question, response))) answered.whollyOdd++;
        }
        for (const filter of filters) {
          const rule = misfits.has(filter.filterId) ? undefined : ruleBroken(question, filter, responses);
          if (rule) misfits.set(filter.filterId, `${rule} (see line ${line})`);
        }
      });
      if (!surelyFits(characters, limits.eventBytes)) checkSize(plan, read, line, limits);
    }
    await setting.onParticipants?.(newIds);
  }

  for (const { question, filters, misfits, odd } of checks) {
    const answered = question.sources.reduce((sum, { column }) => sum + column.profile.count, 0);
    if (odd.count <= Math.max(fewCells, answered * fewShare)) continue;
    for (const { filterId } of filters.filter((filter) => dropsOddCells(question, filter))) {
      misfits.set(filterId, `takes only ${question.dataType}s`);
    }
  }
  tally.warn(warnings);
  if (plan.activeAt && undated.count > 0)
    warnings.add(`${label(plan.activeAt.column)} has no time on ${undated}, so those answers are dated now.`);
  return {
    participants: tally.count,
    answered: new Map(checks.map(({ question, answered }) => [question, answered])),
    hasRunningIds: tally.hasRunningIds,
    misfits: new Map(checks.map(({ question, misfits }) => [question, misfits])),
    odd: new Map(checks.map(({ question, odd }) => [question, odd])),
  };
}

/** Gives the text's length. */
function checkText(text: string, question: Question, line: number, { responseBytes }: Limits): number {
  if (!isStorableText(text)) throw invalidFile(`${labelOf(question)}, line ${line}: ${textRule}.`);
  if (3 * text.length > responseBytes && Buffer.byteLength(text) > responseBytes) {
    throw tooLarge(
      `${labelOf(question)}, line ${line}: a response is over the limit of ${responseBytes} bytes.`,
      "Shorten it, check its quotes, or skip the column.",
    );
  }
  return text.length;
}

function checkSize(
  { origin, questions }: Plan,
  { participantId, responses }: ReadRow,
  line: number,
  { eventBytes }: Limits,
): void {
  const answers = questions.flatMap(({ wantedId }, index) =>
    responses[index]?.length && !(origin !== "survey" && isList(wantedId)) ? [[wantedId, responses[index]]] : [],
  );
  const bytes = eventSize(participantId, answers) + answers.length * suffixBytes;
  if (bytes > eventBytes) {
    throw tooLarge(
      `The row on line ${line} takes about ${bytes} bytes; the limit for one event is ${eventBytes}.`,
      "Skip some columns, and import them in a second run.",
    );
  }
}
