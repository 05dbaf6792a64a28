// Postgres keeps the plan of a prepared statement until its tables are next analysed. A scan that suited a table while it
// was empty is ruinous once it has grown. So statements keep their names only on connections that avoid scans, and each
// must be written to find its rows by key there. A test plans every one of them on empty tables.

/** For a whole session. Before Postgres 18, a scan that cannot be avoided would seem costly enough to be compiled. */
export const avoidingScans = "set enable_seqscan = off; set jit = off";

export interface NamedStatement {
  readonly text: string;
  /** Only `prepared` gives one. */
  readonly name?: string & { readonly isListed: true };
}

/** Every prepared statement of the modules that are loaded. */
export const preparedStatements = new Map<string, string>();

/** A statement that runs so often that each connection should parse and plan it only once. */
export function prepared(name: string, text: string): NamedStatement {
  preparedStatements.set(name, text);
  return { name: name as NamedStatement["name"], text };
}

/**
 * A join that always looks the `indexed` column up. With a plain `=`, a plan that was made while the table was empty
 * may read its whole index for each batch.
 */
export function sameKey(indexed: string, given: string): string {
  return `${indexed} = any(array[${given}])`;
}
