import { BitmapPlanner, type Condition, type Leaf, leavesOf, type Plan, storedAges } from "@eligo/audience-compiler";
import type { Work } from "@eligo/background";
import { readPromotions } from "@eligo/database";
import type { ActiveCopies } from "../bitmaps/active/active-copies.ts";
import { type BitmapIndex, TooLargeToHold } from "../bitmaps/index/bitmap-index.ts";
import type { Reads } from "../postgres/reads.ts";
import { BitmapView } from "./bitmap-view.ts";
import { SqlView } from "./sql-view.ts";
import { lookUpText } from "./text-look-up.ts";
import type { View } from "./view.ts";

export const engineChoices = ["auto", "bitmap", "sql"] as const;

export type EngineChoice = (typeof engineChoices)[number];

/** What a process holds in memory for the bitmap engine. */
export interface Bitmaps {
  readonly index: BitmapIndex;
  readonly active: ActiveCopies;
}

/** Conditions planned for the bitmap index. */
export interface BitmapRead {
  readonly isInMemory: boolean;
  /** `undefined` if they turn out not to fit in memory. */
  run<Result>(work: Work, read: (view: BitmapView) => Promise<Result>): Promise<Result | undefined>;
}

/** An audience that names more sets than this is quicker as one join than as that many bitmaps. */
const mostSources = 20_000;

function setsNamedBy(leaf: Leaf): number {
  if (leaf.kind === "ages") return leavesOf(storedAges(leaf)).length;
  return leaf.kind === "responses" ? leaf.keys.size : leaf.kind === "entries" ? leaf.ids.size : 1;
}

/** Whether working out who meets a condition takes a slow statement, even when the bitmaps are in memory. */
export function needsSlowSql(condition: Condition): boolean {
  const leaves = leavesOf(condition);
  return countSets(leaves) > mostSources || leaves.some(({ kind }) => kind === "text");
}

function countSets(leaves: readonly Leaf[]): number {
  return leaves.reduce((sum, leaf) => sum + setsNamedBy(leaf), 0);
}

/** Gives a view of the panel on bitmaps where it can, and on SQL where it cannot or is told to. */
export class Engines {
  constructor(
    private readonly reads: Reads,
    /** Missing when this process holds no bitmaps. */
    private readonly bitmaps: Bitmaps | undefined,
  ) {}

  /** `needs` must cover every filter and value that `read` asks about. */
  async read<Result>(
    choice: EngineChoice,
    needs: readonly Condition[],
    work: Work,
    read: (view: View) => Promise<Result>,
  ): Promise<Result> {
    return this.readPlanned(await this.plan(choice, needs, work), work, read);
  }

  /** The first half of `read`. It gives nothing where SQL must answer. */
  async plan(choice: EngineChoice, needs: readonly Condition[], work: Work): Promise<BitmapRead | undefined> {
    if (!this.bitmaps || choice === "sql") return undefined;
    const { index, active } = this.bitmaps;
    const leaves: Leaf[] = [];
    for (const condition of needs) leavesOf(condition, leaves);
    const room = mostSources - countSets(leaves);
    if (room < 0) return undefined;
    const textLeaves = leaves.filter((leaf) => leaf.kind === "text");
    const hashes = textLeaves.length === 0 ? undefined : await lookUpText(this.reads, textLeaves, room, work);
    if (textLeaves.length > 0 && !hashes) return undefined;

    const planner = new BitmapPlanner((leaf) => hashes?.get(leaf) ?? []);
    const plans = new Map<Condition, Plan>();
    for (const condition of needs) plans.set(condition, planner.plan(condition));
    const sources = [...planner.sources.values()];
    const plan = (condition: Condition): Plan => plans.get(condition) ?? planner.plan(condition);
    return {
      isInMemory: index.holds(sources),
      run: (work, read) =>
        index
          .using(sources, work, (snapshot) => read(new BitmapView(snapshot, plan, active, work)))
          .catch((error) => {
            if (error instanceof TooLargeToHold) return undefined;
            throw error;
          }),
    };
  }

  /** The second half of `read`. */
  async readPlanned<Result>(
    planned: BitmapRead | undefined,
    work: Work,
    read: (view: View) => Promise<Result>,
  ): Promise<Result> {
    return (await planned?.run(work, read)) ?? this.readSql(work, read);
  }

  readSql<Result>(work: Work, read: (view: SqlView) => Promise<Result>): Promise<Result> {
    return this.reads.snapshot("audience", work, async (db) =>
      read(new SqlView(db, await readPromotions(db, "ready"))),
    );
  }
}
