import type { Promotions } from "@eligo/schema";
import { type Condition, type Leaf, leavesOf } from "../normalise/condition.ts";
import { type LeafSql, leafSql } from "./leaf.ts";
import { Parameters, type Statement } from "./parameters.ts";

/** Beyond this many leaves, ordering joins costs the planner more than it saves, so the tests stay subplans. */
const mostLeavesJoined = 64;

/** Builds one statement over `participant p`: a CTE for each leaf that needs a table, and tests that refer to them. */
export class AudienceSql {
  readonly parameters = new Parameters();
  private readonly ctes: string[] = [];

  constructor(private readonly promotions: Promotions) {}

  /** The `where` clause for an audience, which never includes the banned or the deleted. */
  where(condition: Condition): string {
    const conjuncts = condition.kind === "and" ? condition.children : [condition];
    const tests = conjuncts.map((child) => this.test(child));
    const joined = ["not p.banned and not p.deleted", ...tests].join("\n  and ");
    return leavesOf(condition).length > mostLeavesJoined ? `where (${joined}) is true` : `where ${joined}`;
  }

  /** True for those who match; false or NULL for the rest. */
  test(condition: Condition): string {
    switch (condition.kind) {
      case "and":
        return `(${condition.children.map((child) => this.test(child)).join(" and ") || "true"})`;
      case "or":
        return this.anyOf(condition.children);
      case "not": {
        const leaf = this.leaf(condition.child);
        return "test" in leaf ? `(${leaf.test}) is not true` : `not ${this.exists([leaf.members])}`;
      }
      default:
        return this.anyOf([condition]);
    }
  }

  statement(body: string): Statement {
    const sql = this.ctes.length === 0 ? body : `with\n  ${this.ctes.join(",\n  ")}\n${body}`;
    return { sql, parameters: this.parameters.values };
  }

  /** Table leaves under an OR share one CTE, so that the OR can still be one join. */
  private anyOf(conditions: readonly Condition[]): string {
    const tests: string[] = [];
    const members: string[] = [];
    for (const condition of conditions) {
      const part =
        "children" in condition || condition.kind === "not" ? { test: this.test(condition) } : this.leaf(condition);
      if ("test" in part) tests.push(part.test);
      else if (members.length < mostLeavesJoined) members.push(part.members);
      else tests.push(this.exists([part.members]));
    }
    if (members.length > 0) tests.push(this.exists(members));
    return tests.length === 1 ? (tests[0] as string) : `(${tests.join(" or ") || "false"})`;
  }

  private leaf(leaf: Leaf): LeafSql {
    return leafSql(leaf, this.promotions, this.parameters);
  }

  private exists(members: readonly string[]): string {
    const query = members.join("\n    union all ");
    // Postgres walks the whole statement once for each CTE that it inlines, so further leaves are written in place.
    if (this.ctes.length === mostLeavesJoined)
      return `exists (select from (${query}) as leaf where participant = p.number)`;
    const name = `leaf_${this.ctes.length + 1}`;
    this.ctes.push(`${name} as (${query})`);
    return `exists (select from ${name} where participant = p.number)`;
  }
}

export function countSql(condition: Condition, promotions: Promotions): Statement {
  const audience = new AudienceSql(promotions);
  return audience.statement(`select count(*) as count\nfrom participant p\n${audience.where(condition)}`);
}
