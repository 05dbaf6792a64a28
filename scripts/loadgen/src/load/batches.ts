import { setImmediate as yieldToIo } from "node:timers/promises";
import type { Panel } from "../panel/panel.ts";
import { type Person, personOf } from "../panel/people.ts";
import { CopyBatch } from "./copy.ts";

const factsPerBatch = 200_000;

export interface Progress {
  readonly step: string;
  readonly done: number;
  readonly total: number;
}

export type OnProgress = (progress: Progress) => void;

/**
 * Generates the participants after number `after`, and hands their rows to `send` in order. The next batch is made
 * while one is sent, so at most two are in memory.
 */
export async function inBatches(
  panel: Panel,
  after: number,
  writerFor: (batch: CopyBatch) => (person: Person) => void,
  send: (batch: CopyBatch, last: number) => Promise<void>,
): Promise<void> {
  const { participants, facts } = panel.shape;
  const size = Math.ceil(factsPerBatch / (facts / participants));
  const make = async (first: number, last: number): Promise<CopyBatch> => {
    const batch = new CopyBatch();
    const write = writerFor(batch);
    for (let number = first; number <= last; number++) {
      write(personOf(panel, number));
      if (number % 4 === 0) await yieldToIo();
    }
    return batch;
  };
  let sending: Promise<void> | undefined;
  for (let first = after + 1; first <= participants; first += size) {
    const last = Math.min(first + size - 1, participants);
    const [batch] = await Promise.all([make(first, last), sending]);
    sending = send(batch, last);
  }
  await sending;
}
