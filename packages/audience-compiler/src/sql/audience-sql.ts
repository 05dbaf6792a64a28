import { chunks, type Promotions } from "@eligo/schema";
import { type Condition, type Leaf, leavesOf } from "../normalise/condition.ts";
import { type LeafSql, leafSql } from "./leaf.ts";
import { Parameters, type Statement } from "./parameters.ts";

/** Beyond this many leaves, ordering joins costs the planner more than it saves, so the tests stay subplans. */
const mostLeavesJoined = 64;

/**
 * Beyond this many leaves, the planner may expect so few participants that it would unpack a study's members, or scan a
 * range, again for each of them. So those are then not joined, but hashed once.
 */
const mostLeavesJoinedToPacked = 3;

/** Builds one statement over `participant p`: a CTE for each leaf that needs a table, and tests that refer to them. */
export class AudienceSql {
  readonly parameters = new Parameters();
  private readonly ctes: string[] = [];
  private joinsPacked = false;

  constructor(private readonly promotions: Promotions) {}

  /** The `where` clause for an audience, which never includes the banned or the deleted. */
  where(condition: Condition): string {
    const conjuncts = condition.kind === "and" ? condition.children : [condition];
    const leaves = leavesOf(condition).length;
    this.joinsPacked = leaves <= mostLeavesJoinedToPacked;
    const tests = conjuncts.map((child) => this.test(child, this.joinsPacked));
    const joined = ["not p.banned and not p.deleted", ...tests].join("\n  and ");
    return leaves > mostLeavesJoined ? `where (${joined}) is true` : `where ${joined}`;
  }

  /** True for those who match; false or NULL for the rest. */
  test(condition: Condition, joinsRange = false): string {
    switch (condition.kind) {
      case "and":
        return `(${condition.children.map((child) => this.test(child)).join(" and ") || "true"})`;
      case "or":
        return this.anyOf(condition.children);
      case "not": {
        const leaf = this.leaf(condition.child, joinsRange);
        if ("test" in leaf) return `(${leaf.test}) is not true`;
        return leaf.isPacked ? `not ${this.among([leaf.members])}` : `not ${this.exists([leaf.members])}`;
      }
      default:
        return this.anyOf([condition], joinsRange);
    }
  }

  statement(body: string): Statement {
    const sql = this.ctes.length === 0 ? body : `with\n  ${this.ctes.join(",\n  ")}\n${body}`;
    return { sql, parameters: this.parameters.values };
  }

  /** Table leaves under an OR share one CTE, so that one hash table serves them all. */
  private anyOf(conditions: readonly Condition[], joinsRange = false): string {
    const tests: string[] = [];
    const members: string[] = [];
    const packed: string[] = [];
    for (const condition of conditions) {
      const part =
        "children" in condition || condition.kind === "not"
          ? { test: this.test(condition) }
          : this.leaf(condition, joinsRange);
      if ("test" in part) tests.push(part.test);
      else (part.isPacked ? packed : members).push(part.members);
    }
    // A union is never joined: the planner expects 200 participants of any, and would fetch millions one by one.
    if (members.length > 1) tests.push(`${this.exists(members.slice(0, mostLeavesJoined))} is true`);
    else if (members.length === 1) tests.push(this.exists(members));
    for (const query of members.slice(mostLeavesJoined)) tests.push(this.exists([query]));
    for (const some of chunks(packed, mostLeavesJoined)) {
      tests.push(this.joinsPacked ? this.among(some) : `${this.among(some)} is true`);
    }
    return tests.length === 1 ? (tests[0] as string) : `(${tests.join(" or ") || "false"})`;
  }

  /**
   * A range's rows are in order of value, so looking for one participant among them is a scan. Unless it is joined, it
   * is packed into an array. The planner takes any array for small, and so hashes it whatever `work_mem` is.
   */
  private leaf(leaf: Leaf, joinsRange: boolean): LeafSql {
    const sql = leafSql(leaf, this.promotions, this.parameters);
    if (leaf.kind !== "range" || joinsRange || "test" in sql) return sql;
    return { members: `select unnest(array(${sql.members})) as participant`, isPacked: true };
  }

  private exists(members: readonly string[]): string {
    return `exists (select from ${this.named(members)} where participant = p.number)`;
  }

  /** Unless it is joined, Postgres answers `in` from a hash table that it builds once, whatever it expects. */
  private among(members: readonly string[]): string {
    return `(p.number in (select participant from ${this.named(members)}))`;
  }

  private named(members: readonly string[]): string {
    const query = members.join("\n    union all ");
    // Postgres walks the whole statement once for each CTE that it inlines, so further leaves are written in place.
    if (this.ctes.length === mostLeavesJoined) return `(${query}) as leaf`;
    const name = `leaf_${this.ctes.length + 1}`;
    this.ctes.push(`${name} as (${query})`);
    return name;
  }
}

export function countSql(condition: Condition, promotions: Promotions): Statement {
  const audience = new AudienceSql(promotions);
  return audience.statement(`select count(*) as count\nfrom participant p\n${audience.where(condition)}`);
}
