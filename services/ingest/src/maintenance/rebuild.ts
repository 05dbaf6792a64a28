import { type Db, describeFailure, isPassingFailure, readKeptRows, readSetting, writeSetting } from "@eligo/database";
import type { Stores } from "@eligo/eligibility";
import { admissionsStream, isDefinition, streamKind, streamSubject } from "@eligo/event-store";
import { chunks, type Instant, notFound } from "@eligo/schema";
import { erase } from "../participants/erase.ts";
import { projectDefinitions } from "../projection/definitions/index.ts";
import { appendToFeed, startNewEpoch } from "../projection/feed.ts";
import { Places } from "../projection/places.ts";
import { removeParticipant } from "../projection/remove-participant.ts";
import { setAside } from "../projection/set-aside.ts";
import { projecting } from "../projection/transaction.ts";
import { remakeCopies, termsWithWrongCopy } from "./copies.ts";
import { cellErrors, deleteStrayAdmissions, placeErrors } from "./recount-places.ts";
import { replayParticipants } from "./replay.ts";
import { deleteStrayRows, numbersWithStrayRows, orphanStreams } from "./strays.ts";
import { numbersWithWrongHistory, repairHistory } from "./study-history.ts";

export interface RebuildOptions {
  readonly participantId?: string;
  /** Report differences and change nothing. */
  readonly check?: boolean;
  /** A check does not count unprojected events recorded from this time on as differences. */
  readonly inFlightSince?: Instant;
  readonly onProgress?: (participants: number) => void;
}

export interface RebuildReport {
  participants: number;
  resumed: boolean;
  differences: number;
  /** The first few differences, in words. */
  examples: string[];
  /** Participants whose replay failed. */
  failures: number;
}

interface Checkpoint extends RebuildReport {
  cursor?: string;
  replayed?: boolean;
  /** Each study's number of admissions when the rebuild began. */
  admissions?: [studyId: string, count: number][];
}

const streamsPerPage = 200;

/**
 * Makes the read model what the events say, in place and under the projector's own locks. Rows that are right are
 * not touched, so counts stay right throughout. A full rebuild saves its position, and the next one resumes there.
 */
export async function rebuild(stores: Stores, options: RebuildOptions = {}): Promise<RebuildReport> {
  if (await readSetting(stores.db, "read-model-only")) {
    throw new Error("This panel was loaded with --read-model-only, so it has no events to rebuild from.");
  }
  const run = new Rebuild(stores, options);
  await (options.participantId === undefined ? run.everything() : run.participant(options.participantId));
  const { participants, resumed, differences, examples, failures } = run.progress;
  // A bitmap may have been loaded from a row that was wrong.
  if (!options.check && differences > 0) await startNewEpoch(stores.db);
  if (!options.check && options.participantId === undefined) await writeSetting(stores.db, "rebuild", undefined);
  return { participants, resumed, differences, examples, failures };
}

class Rebuild {
  progress: Checkpoint = { participants: 0, resumed: false, differences: 0, examples: [], failures: 0 };

  constructor(
    private readonly stores: Stores,
    private readonly options: RebuildOptions,
  ) {}

  async participant(id: string): Promise<void> {
    const { db, events } = this.stores;
    const stream = events.participantStream(id);
    const head = (await events.store.heads([stream])).get(stream);
    if (!head || head.erased) throw notFound("participant", id);
    await this.replay([stream]);
    const [kept] = await readKeptRows(db, { by: "stream", keys: [stream] }, []);
    if (kept) await this.repairHistories(kept.number);
    if (kept) await this.removeStrays(kept.number);
    if (this.progress.differences === 0) return;
    await this.recountPlaces(new Map());
    await this.repairCopies();
  }

  async everything(): Promise<void> {
    const { db, events } = this.stores;
    const saved = this.options.check ? undefined : await readSetting(db, "rebuild");
    if (saved) this.progress = { ...JSON.parse(saved), resumed: true };
    this.progress.admissions ??= [...(await this.admissionsSoFar())];
    while (!this.progress.replayed) {
      const { streams, next } = await events.store.streams(this.progress.cursor, streamsPerPage);
      await this.replayPage(streams);
      Object.assign(this.progress, { cursor: next, replayed: next === undefined });
      if (!this.options.check) await writeSetting(db, "rebuild", JSON.stringify(this.progress));
      this.options.onProgress?.(this.progress.participants);
    }
    for await (const stream of orphanStreams(this.stores)) await this.removeOrphan(stream);
    await this.repairHistories();
    await this.removeStrays();
    await this.recountPlaces(new Map(this.progress.failures === 0 ? this.progress.admissions : []));
    await this.repairCopies();
  }

  /** A full pass accounts for every admission made before it began, also those of participants erased since. */
  private async admissionsSoFar(): Promise<Map<string, number>> {
    const counts = new Map<string, number>();
    let cursor: string | undefined;
    do {
      const page = await this.stores.events.store.streams(cursor, 10_000);
      const studies = page.streams.filter((stream) => streamKind(stream) === "study");
      const heads = await this.stores.events.store.heads(
        studies.map((stream) => admissionsStream(streamSubject(stream))),
      );
      for (const [stream, { version }] of heads) counts.set(streamSubject(stream), version);
      cursor = page.next;
    } while (cursor !== undefined);
    return counts;
  }

  private async replayPage(streams: readonly string[]): Promise<void> {
    const { store } = this.stores.events;
    const definitions = streams.filter(isDefinition);
    if (definitions.length > 0)
      this.note(await this.transaction((tx) => projectDefinitions(tx, store, definitions, "first event")));
    const heads = await store.heads(streams.filter((stream) => streamKind(stream) === "participant"));
    await this.replay([...heads].filter(([, { erased }]) => !erased).map(([stream]) => stream));
    for (const [stream, { erased, version }] of heads) if (erased && version > 0) await this.removeOrphan(stream);
  }

  private async replay(streams: readonly string[]): Promise<void> {
    if (streams.length === 0) return;
    const { db, events } = this.stores;
    const inFlightSince = (this.options.check && this.options.inFlightSince) || Infinity;
    try {
      const written = await this.transaction((tx) => replayParticipants(tx, events.store, streams, inFlightSince));
      this.progress.participants += streams.length;
      this.note(written.participantIds.map((id) => `participant ${JSON.stringify(id)}`));
      if (written.sharedRows > 0) this.note([`${written.sharedRows} missing filters or dictionary entries`]);
    } catch (error) {
      if (isPassingFailure(error)) throw error;
      if (streams.length > 1) {
        for (const stream of streams) await this.replay([stream]);
        return;
      }
      this.progress.failures++;
      this.note([`${streams[0]} cannot be replayed (${describeFailure(error)})`]);
      if (!this.options.check) await setAside(db, streams[0] as string, error);
    }
  }

  private async removeOrphan(stream: string): Promise<void> {
    this.note([`${stream} is erased or has no events`]);
    if (this.options.check) return;
    const { db, events } = this.stores;
    const headOf = async () => (await events.store.heads([stream])).get(stream);
    if ((await headOf())?.erased) return erase(this.stores, stream);
    await projecting(db, { exclusive: true }, async (tx) => {
      if (!(await headOf())) await removeParticipant(tx, stream, []);
    });
  }

  private async repairHistories(only?: number): Promise<void> {
    const numbers = await numbersWithWrongHistory(this.stores.db, only);
    this.note(numbers.map((number) => `study lists under participant number ${number}`));
    if (this.options.check) return;
    for (const some of chunks(numbers, 2000)) await this.transaction((tx) => repairHistory(tx, some));
  }

  /** Last, since the copies are compared with rows that the other steps may have repaired. */
  private async repairCopies(): Promise<void> {
    const terms = await termsWithWrongCopy(this.stores.db);
    this.note(terms.map((term) => `the packed copy of ${JSON.stringify(term)}`));
    if (!this.options.check) await remakeCopies(this.stores.db, terms);
  }

  private async removeStrays(only?: number): Promise<void> {
    const numbers = await numbersWithStrayRows(this.stores.db, only);
    this.note(numbers.map((number) => `stray rows under participant number ${number}`));
    if (this.options.check) return;
    for (const some of chunks(numbers, 2000)) await this.transaction((tx) => deleteStrayRows(tx, some));
  }

  private async recountPlaces(admissions: ReadonlyMap<string, number>): Promise<void> {
    const strays = await this.transaction(deleteStrayAdmissions);
    if (strays > 0) this.note([`${strays} admissions of unknown participants`]);
    const errors = await placeErrors(this.stores.db);
    this.note([...errors.keys()].map((studyId) => `places held in study ${JSON.stringify(studyId)}`));
    const places = new Places();
    for (const [studyId, error] of errors) places.shift(studyId, error);
    for (const { studyId, key, error } of await cellErrors(this.stores.db)) {
      this.note([`places held in a cell of study ${JSON.stringify(studyId)}`]);
      places.shiftCells(studyId, [key], error);
    }
    await this.transaction(async (tx) => appendToFeed(tx, { places: await places.write(tx, admissions) }));
  }

  private transaction<Result>(work: (tx: Db) => Promise<Result>): Promise<Result> {
    return projecting(this.stores.db, { dryRun: this.options.check }, work);
  }

  private note(differences: readonly string[]): void {
    this.progress.differences += differences.length;
    this.progress.examples.push(...differences.slice(0, 20 - this.progress.examples.length));
  }
}
