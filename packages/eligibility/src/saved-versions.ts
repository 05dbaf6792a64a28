import { type Criterion, expandedForm, type PinnedAudience, parseStored, pinnedIn } from "@eligo/audience-compiler";
import { type Db, execute, plainArray, textArray } from "@eligo/database";
import { type AudienceVersion, chunks, distinct, EligoError, quote, sum } from "@eligo/schema";

// A version of a saved audience never changes, and any number of studies, audiences and requests may name it. They all
// get the same object, which stays in memory for as long as one of them holds it.

export interface SavedVersion {
  /** In the expanded form. */
  readonly criteria: object;
  /** About its length as JSON. */
  readonly length: number;
}

/** Only a read model that is damaged, or is still being filled, lacks a version that stored criteria name. */
export class SavedVersionMissing extends EligoError {
  constructor(readonly audienceIds: readonly string[]) {
    super("unavailable", `The read model lacks a version of the saved audience ${quote(audienceIds[0] as string)}.`, {
      hint: "If this lasts, run eligo rebuild.",
    });
  }
}

interface Row extends PinnedAudience {
  readonly digest: string | null;
  /** Missing if it is long, since it may be in memory already. */
  readonly definition: string | null;
}

const versionsPerRead = 500;

const someVersions = `
  select id as "audienceId", version, digest, case when octet_length(definition) < 16384 then definition end as definition
  from unnest($1::text[], $2::int4[]) with ordinality as wanted (id, version, index)
  left join saved_audience_version using (id, version) order by index`;

const held = new Map<string, { readonly criteria: WeakRef<object>; readonly length: number }>();
const loading = new Map<string, Promise<SavedVersion>>();
const collected = new FinalizationRegistry<string>((key) => held.get(key)?.criteria.deref() ?? held.delete(key));

export function pinnedKey({ audienceId, version }: PinnedAudience): string {
  return `${version} ${audienceId}`;
}

/** Loads these versions in their order, one at a time, so that a caller can stop when it has had enough. */
export async function* loadVersions(
  db: Db,
  wanted: readonly PinnedAudience[],
): AsyncGenerator<[PinnedAudience, SavedVersion]> {
  for (const some of chunks(wanted, versionsPerRead)) {
    const found = await execute<Row>(db, { text: someVersions }, [
      textArray(some.map(({ audienceId }) => audienceId)),
      plainArray(some.map(({ version }) => version)),
    ]);
    const missing = found.filter(({ digest }) => digest === null);
    if (missing.length > 0) throw new SavedVersionMissing(distinct(missing.map(({ audienceId }) => audienceId)));
    for (const row of found) yield [row, await shared(db, row)];
  }
}

/** Loads all that some stored forms name, and returns the function that expands any of those forms. */
export async function expanderFor(db: Db, stored: readonly unknown[]): Promise<(form: unknown) => unknown> {
  const versionOf = await loadNamed(db, stored);
  return (form) => expandedForm(form, (pinned) => versionOf(pinned).criteria);
}

export async function loadCriterion(db: Db, stored: unknown): Promise<Criterion> {
  return parseStored((await expanderFor(db, [stored]))(stored));
}

async function loadNamed(db: Db, stored: readonly unknown[]): Promise<(pinned: PinnedAudience) => SavedVersion> {
  const wanted = new Map(stored.flatMap(pinnedIn).map((pinned) => [pinnedKey(pinned), pinned]));
  const versions = new Map<string, SavedVersion>();
  for await (const [pinned, saved] of loadVersions(db, [...wanted.values()])) versions.set(pinnedKey(pinned), saved);
  return (pinned) => versions.get(pinnedKey(pinned)) as SavedVersion;
}

function shared(db: Db, row: Row): SavedVersion | Promise<SavedVersion> {
  const key = `${row.digest} ${pinnedKey(row)}`;
  const known = held.get(key);
  const criteria = known?.criteria.deref();
  if (known && criteria) return { criteria, length: known.length };
  const loaded = loading.get(key) ?? load(db, row, key).finally(() => loading.delete(key));
  loading.set(key, loaded);
  return loaded;
}

async function load(db: Db, row: Row, key: string): Promise<SavedVersion> {
  const definition = row.definition ?? (await readDefinition(db, row));
  const stored = (JSON.parse(definition) as AudienceVersion).criteria;
  const versionOf = await loadNamed(db, [stored]);
  const criteria = expandedForm(stored, (pinned) => versionOf(pinned).criteria) as object;
  const length = definition.length + sum(pinnedIn(stored).map((pinned) => versionOf(pinned).length));
  held.set(key, { criteria: new WeakRef(criteria), length });
  collected.register(criteria, key);
  return { criteria, length };
}

async function readDefinition(db: Db, { audienceId, version }: PinnedAudience): Promise<string> {
  const { definition } = await db
    .selectFrom("saved_audience_version")
    .select("definition")
    .where("id", "=", audienceId)
    .where("version", "=", version)
    .executeTakeFirstOrThrow();
  return definition;
}
