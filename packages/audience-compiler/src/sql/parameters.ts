import { EligoError, formatDay, type Scale } from "@eligo/schema";

export interface Statement {
  readonly sql: string;
  readonly parameters: readonly unknown[];
}

const postgresLimit = 65_535;

/** Collects a statement's values. No user text ever goes into the SQL itself. */
export class Parameters {
  readonly values: unknown[] = [];

  bind(value: unknown, type: string): string {
    if (this.values.length === postgresLimit) {
      throw new EligoError("limit_exceeded", `This audience needs more than ${postgresLimit} SQL parameters.`);
    }
    return `$${this.values.push(value)}::${type}`;
  }

  /** A lone value is compared with `=`, which lets the planner read the index in participant order. */
  equalsAny(column: string, values: readonly unknown[], type: string): string {
    return values.length === 1
      ? `${column} = ${this.bind(values[0], type)}`
      : `${column} = any(${this.bind(values, `${type}[]`)})`;
  }
}

export const sqlTypes: Readonly<Record<Scale, string>> = { number: "float8", date: "date" };

export function sqlValue(value: number, scale: Scale): number | string {
  return scale === "date" ? formatDay(value) : value;
}
