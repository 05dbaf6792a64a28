import {
  type AudienceContext,
  type Explanation,
  explain,
  leafCriteria,
  matches,
  normalise,
  Subject,
} from "@eligo/audience-compiler";
import type { Db } from "@eligo/database";
import type { Participant } from "@eligo/schema";
import type { ParsedStudy } from "./published-study.ts";
import { type Reason, reasonsAgainst } from "./rule.ts";
import { textMatcherFor } from "./text-matcher.ts";

/** Everything that decides one participant's eligibility for one study, all as of the same moment. */
export interface Standing extends AudienceContext {
  readonly person: Participant;
  readonly study: ParsedStudy;
  readonly held: number;
  /** The studies that exclude this one. */
  readonly excluders: readonly string[];
}

export interface Verdict {
  readonly reasons: readonly Reason[];
  explain(): Explanation;
}

export async function verdictOn(db: Db, standing: Standing): Promise<Verdict> {
  const { person, study, held, excluders } = standing;
  const textLeaves = leafCriteria(study.criterion).filter((leaf) => leaf.kind === "text");
  const subject = new Subject(person, await textMatcherFor(db, textLeaves, person));
  const offer = { ...study, held, conflicts: [...study.excludes, ...excluders] };
  const reasons = reasonsAgainst(offer, subject, matches(normalise(study.criterion, standing), subject));
  return { reasons, explain: () => explain(study.criterion, subject, standing) };
}
