import type { Db } from "@eligo/database";
import { filtersInRow, hasSameSummaryColumns, type Promotions } from "@eligo/schema";
import { updateAdmissionRows } from "./admission-rows.ts";
import { addToDictionary } from "./dictionary.ts";
import { writeOrCopyFacts } from "./fact-tables.ts";
import { writeKept } from "./kept-states.ts";
import { announce, type Move, planSteps, type Step, type StepContext } from "./moves.ts";
import { writeParticipantRows, writeSummaryColumns } from "./participant-rows.ts";

/** Writes the rows that some steps change, trusting the kept states for what is there, and appends that to the feed. */
export async function writeSteps(tx: Db, steps: readonly Step[], context: StepContext): Promise<void> {
  const { numbers, promotions } = context;
  const plan = await planSteps(tx, steps, numbers);
  const newResponses = await addToDictionary(
    tx,
    plan.difference.inserted.map(([, fact]) => fact),
  );
  await writeKept(tx, plan.moves);
  await writeRows(tx, plan.moves, promotions);
  await updateAdmissionRows(tx, plan.moves, numbers, plan.places);
  await writeOrCopyFacts(tx, plan.difference, plan.unused, numbers);
  await announce(tx, plan, context, newResponses);
}

async function writeRows(tx: Db, moves: readonly Move[], promotions: Promotions): Promise<void> {
  const inRow = filtersInRow(promotions);
  const whole: Move[] = [];
  const summaries: Move[] = [];
  for (const move of moves) {
    const { before, after } = move;
    if (!before) whole.push(move);
    else if (move.answers && inRow.some((id) => before.answers.get(id) !== after.answers.get(id))) whole.push(move);
    else if (!hasSameSummaryColumns(before, after)) summaries.push(move);
  }
  await writeSummaryColumns(tx, summaries);
  await writeParticipantRows(tx, whole, promotions);
}
