import { type Answers, type Instant, isList, type Response } from "@eligo/schema";
import { isOdd } from "../plan/filter-ids.ts";
import type { Plan, Question } from "../plan/plan.ts";
import type { Row } from "../tables/table.ts";
import { eventSize, inPieces, type Lists } from "./event-size.ts";
import { rowReader } from "./read-row.ts";

export interface SurveyRow {
  /** The same for this row whenever the file is read with the same options. */
  readonly eventId: string;
  readonly participantId: string;
  readonly activeAt?: Instant;
  readonly answers: Answers;
  readonly lists?: Lists;
  /** In place of `lists`, when they are too long for the row's own event. */
  readonly listPieces?: readonly Lists[];
}

export interface Target {
  readonly question: Question;
  readonly filterId: string;
  /** The filter would refuse a value that is not of the question's type. */
  readonly strict: boolean;
}

export async function* surveyRows(
  batches: AsyncIterable<Row[]>,
  plan: Plan,
  targets: readonly Target[],
  fingerprint: string,
  eventBytes: number,
): AsyncGenerator<SurveyRow[]> {
  const readRow = rowReader(plan);
  let number = 0;
  for await (const batch of batches) {
    yield batch.map((row) => {
      const { participantId, activeAt, responses } = readRow(row);
      const answers: [string, readonly Response[]][] = [];
      let lists: Lists | undefined;
      targets.forEach(({ question, filterId, strict }, place) => {
        const given = responses[place] as readonly Response[];
        const kept = strict ? given.filter((response) => !isOdd(question, response)) : given;
        if (kept.length === 0) return;
        if (isList(filterId)) lists = { ...lists, [filterId]: kept.map(String) };
        else answers.push([filterId, kept]);
      });
      const rowId = `${fingerprint}-${++number}`;
      const own = { eventId: `import-${rowId}`, participantId: participantId ?? `row-${rowId}`, activeAt, answers };
      if (!lists || eventSize(own.participantId, answers, lists) <= eventBytes) return { ...own, lists };
      return { ...own, listPieces: inPieces(lists, eventBytes) };
    });
  }
}
