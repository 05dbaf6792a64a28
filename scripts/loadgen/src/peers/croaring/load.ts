import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { addTo, parseDay, type Response } from "@eligo/schema";
import type { OnProgress } from "../../load/batches.ts";
import { blockedStudies } from "../../panel/audiences.ts";
import type { Panel } from "../../panel/panel.ts";
import { heaviestParticipant, isActive, type Person, personOf } from "../../panel/people.ts";
import { typedValues } from "../peer.ts";
import type { Bitmap, Roaring } from "./library.ts";
import { type Range, rangeOf } from "./ranges.ts";

/** CRoaring keeps this many consecutive numbers in one container. */
const containerSize = 65_536;

/** The active participants alone, numbered from 0 without gaps, so that no count has to apply the window or the bans. */
export interface Index {
  readonly everyone: Bitmap;
  readonly numbers: ReadonlyMap<Response, number>;
  /** By filter id, and then by value. */
  readonly sets: ReadonlyMap<string, ReadonlyMap<Response, Bitmap>>;
  readonly ranges: ReadonlyMap<string, Range>;
}

export async function loadIndex(roaring: Roaring, panel: Panel, onProgress: OnProgress): Promise<Index> {
  const numbers = new Map<Response, number>();
  const sets = new Map<string, Map<Response, Bitmap>>();
  const waiting = new Map<Bitmap, number[]>();
  const addWaiting = (): void => {
    for (const [set, members] of waiting) set.addMany(Uint32Array.from(members));
    waiting.clear();
  };
  const setOf = (filterId: string, value: Response): Bitmap => {
    if (!sets.has(filterId)) sets.set(filterId, new Map());
    const byValue = sets.get(filterId) as Map<Response, Bitmap>;
    if (!byValue.has(value)) byValue.set(value, new roaring());
    return byValue.get(value) as Bitmap;
  };

  const total = panel.shape.participants;
  for (let number = 1; number <= total; number++) {
    if (number % 10_000 === 0) {
      onProgress({ step: "Indexing participants", done: number, total });
      await yieldToEventLoop();
    }
    if (number !== heaviestParticipant && !isActive(panel, number)) continue;
    const person = personOf(panel, number);
    const member = numbers.size;
    numbers.set(person.id, member);
    forEachValue(panel, person, (filterId, value) => addTo(waiting, setOf(filterId, value), member));
    if (numbers.size % containerSize === 0) addWaiting();
  }
  addWaiting();

  for (const set of [...sets.values()].flatMap((byValue) => [...byValue.values()])) {
    set.runOptimize();
    set.shrinkToFit();
  }
  const scales = panel.questions.filter(({ kind }) => kind === "number" || kind === "date");
  const ranges = new Map(
    ["joined-at", "approval-rate", ...scales.map(({ filterId }) => filterId)].map((filterId) => {
      const byValue = [...(sets.get(filterId) ?? [])].map(([value, set]) => ({ value: scaleValue(value), set }));
      return [filterId, rangeOf(roaring, byValue)];
    }),
  );
  return { everyone: roaring.fromRange(0, numbers.size), numbers, sets, ranges };
}

/** A date is compared as its day. */
export function scaleValue(value: Response): number {
  return typeof value === "string" ? (parseDay(value) as number) : Number(value);
}

/** Of the study history, only what a blocklist can name. The other sets would never be read. */
function forEachValue(panel: Panel, person: Person, add: (filterId: string, value: Response) => void): void {
  for (const [{ filterId }, choices] of person.answers) for (const { response } of choices) add(filterId, response);
  const { joined, approvalRate } = typedValues(person);
  add("joined-at", joined);
  if (approvalRate !== undefined) add("approval-rate", approvalRate);
  for (const group of person.groups) add("participant-groups", panel.groupIds[group - 1] as string);
  const largest = blockedStudies(panel);
  for (const study of person.studies) if (study <= largest) add("studies-started", panel.studyIds[study - 1] as string);
}
