import { type Db, execute } from "@eligo/database";

/** How far a conversion has come. It is stored with each batch, so a conversion that is cut short resumes there. */
export interface Position {
  readonly done: number;
  readonly total: number;
  /** The last key converted, where `done` does not tell. */
  readonly after?: string;
}

/** Work on stored data that is too much for one transaction. */
export interface Conversion {
  readonly title: string;
  /** Converts the next batch. It returns nothing once there is none. */
  next(tx: Db, position: Position | undefined): Promise<Position | undefined>;
}

/** What a migration needs done before it can be applied. */
export interface Preparation {
  /** The migration that makes the tables which the conversions fill. */
  readonly begunBy: string;
  /** About how much more disk the database takes at the peak, judged before that migration. */
  bytesNeeded(db: Db): Promise<number>;
  conversions(): readonly Conversion[];
}

/** The disk that these tables take. One that does not exist yet takes none. */
export async function bytesOf(db: Db, tables: readonly string[]): Promise<number> {
  const text = "select sum(pg_total_relation_size(to_regclass(name)))::float8 as bytes from unnest($1::text[]) as name";
  return (await execute<{ bytes: number | null }>(db, { text }, [tables]))[0]?.bytes ?? 0;
}
