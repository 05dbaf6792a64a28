import { answerFacts, type Fact, filterHash, holdsPlace, responseTable, scaleTables } from "@eligo/schema";
import type { Panel } from "../panel/panel.ts";
import type { Person } from "../panel/people.ts";
import type { Choice } from "../panel/questions.ts";

/** A `Fact` about a choice, with its table and hash worked out once. */
export interface ChoiceRow {
  readonly fact: Exclude<Fact, { kind: "entry" }>;
  readonly table: string;
  readonly hash: bigint;
}

/** What the participants seen so far have named, since the read model lists only that. */
export class Census {
  readonly choices = new Map<Choice, readonly ChoiceRow[]>();
  readonly groups = new Set<number>();
  /** By study number: whether anyone started it, and how many hold a place. */
  readonly started: Uint8Array;
  readonly held: Int32Array;

  constructor({ studyIds }: Panel) {
    this.started = new Uint8Array(studyIds.length + 1);
    this.held = new Int32Array(studyIds.length + 1);
  }

  add({ answers, studies, flags, groups }: Person): void {
    for (const [, choices] of answers) {
      for (const choice of choices) if (!this.choices.has(choice)) this.choices.set(choice, rowsOf(choice));
    }
    for (const group of groups) this.groups.add(group);
    studies.forEach((study, place) => {
      this.started[study] = 1;
      if (holdsPlace(flags[place] as number)) this.held[study] = (this.held[study] as number) + 1;
    });
  }
}

function rowsOf({ filterId, response }: Choice): ChoiceRow[] {
  return answerFacts(filterId, [response]).flatMap((fact): ChoiceRow[] => {
    if (fact.kind === "entry") return [];
    return fact.kind === "response"
      ? [{ fact, table: responseTable(filterId), hash: BigInt(fact.hash) }]
      : [{ fact, table: scaleTables[fact.scale], hash: BigInt(filterHash(filterId)) }];
  });
}
