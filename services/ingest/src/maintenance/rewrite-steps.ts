import type { Db, KeptRow } from "@eligo/database";
import { allFacts, countLists } from "@eligo/schema";
import { replaceAdmissionRows } from "../projection/admission-rows.ts";
import { addToDictionary } from "../projection/dictionary.ts";
import type { OwnedFact } from "../projection/difference.ts";
import { writeOrCopyFacts } from "../projection/fact-tables.ts";
import { writeKept } from "../projection/kept-states.ts";
import { announce, type Move, planSteps, type Step, type StepContext } from "../projection/moves.ts";
import { writeParticipantRows } from "../projection/participant-rows.ts";

export interface Rewritten {
  /** The participants for whom any row differed. */
  readonly participantIds: string[];
  /** Dictionary entries and filters that were missing. */
  readonly sharedRows: number;
}

/** Each step holds a whole participant, whose rows are all written whether or not the kept state says they are there. */
export async function rewriteSteps(tx: Db, steps: readonly Step[], context: StepContext): Promise<Rewritten> {
  const { numbers, newFilters, promotions } = context;
  const plan = await planSteps(tx, steps, numbers);
  const owned: OwnedFact[] = [];
  const moves = plan.moves.map((move): Move => {
    const all = allFacts(move.after);
    for (const fact of all) owned.push([move.number, fact]);
    const facts = [...move.after.studies.values()].reduce((sum, { flags }) => sum + countLists(flags), all.length);
    return { ...move, state: { ...move.state, facts } };
  });

  const missingResponses = await addToDictionary(
    tx,
    owned.map(([, fact]) => fact),
  );
  const misstated = moves.filter(({ kept, state }) => !kept || !isSameRow(kept, state));
  await writeKept(tx, misstated);
  const differing = new Set([
    ...misstated.map(({ number }) => number),
    ...(await writeParticipantRows(tx, moves, promotions)),
    ...(await replaceAdmissionRows(tx, moves, numbers, plan.places)),
    ...(await writeOrCopyFacts(tx, { inserted: owned, deleted: plan.difference.deleted }, plan.unused, numbers)),
  ]);
  // A response that the dictionary had lost may well have a packed copy.
  await announce(tx, plan, context, []);
  return {
    participantIds: moves.filter(({ number }) => differing.has(number)).map(({ person }) => person.id),
    sharedRows: newFilters.length + missingResponses.length,
  };
}

function isSameRow(a: KeptRow, b: KeptRow): boolean {
  const parts = ["summary", "answers", "history", "verdicts"] as const;
  return a.version === b.version && a.facts === b.facts && parts.every((part) => a[part]?.equals(b[part] as Buffer));
}
