import { shownForm } from "@eligo/audience-compiler";
import { type Db, execute } from "@eligo/database";
import { criteriaSize, mapCriteria, parseStudy } from "@eligo/eligibility";
import type { AudienceVersion, Study } from "@eligo/schema";
import { bytesOf, type Conversion, type Preparation } from "./conversion.ts";

/** From format 2, whose rows held a copy of every saved audience that they named. */
export const format3: Preparation = {
  begunBy: "010-definitions",
  conversions: () => [
    eachDefinition("Measuring studies", "published_study", convertStudy),
    eachDefinition("Sharing saved audiences", "saved_audience_version", convertAudience),
  ],

  /** Each row is written again, and logged. */
  bytesNeeded: async (db) => 2 * (await bytesOf(db, ["published_study", "saved_audience_version"])),
};

async function convertStudy(tx: Db, definition: string): Promise<void> {
  const study: Study = JSON.parse(definition);
  const { own, shared } = criteriaSize(parseStudy(study));
  const text = "update published_study set definition = $2, own_bytes = $3, shared_bytes = $4 where id = $1";
  await execute(tx, { text }, [study.id, JSON.stringify(mapCriteria(study, shownForm)), own, JSON.stringify(shared)]);
}

async function convertAudience(tx: Db, definition: string): Promise<void> {
  const saved: AudienceVersion = JSON.parse(definition);
  const converted = JSON.stringify({ ...saved, criteria: shownForm(saved.criteria) });
  const text = "update saved_audience_version set definition = $3 where id = $1 and version = $2";
  if (converted !== definition) await execute(tx, { text }, [saved.id, saved.version, converted]);
}

/** A batch ends after about 4 MB, since a single row may be many times that. */
function eachDefinition(
  title: string,
  table: string,
  convert: (tx: Db, definition: string) => Promise<void>,
): Conversion {
  const batch = `
    select id, version, definition from (
      select *, sum(octet_length(definition)) over (order by id, version) - octet_length(definition) as bytes_before
      from (select id, version, definition from ${table} where (id, version) > ($1, $2) order by id, version limit 200) as next
    ) as measured where bytes_before < 4000000 order by id, version`;
  const count = async (tx: Db): Promise<number> =>
    (await execute<{ total: number }>(tx, { text: `select count(*)::int4 as total from ${table}` }))[0]?.total ?? 0;
  return {
    title,
    async next(tx, position) {
      const after = position?.after ? JSON.parse(position.after) : ["", 0];
      const found = await execute<{ id: string; version: number; definition: string }>(tx, { text: batch }, after);
      const last = found.at(-1);
      if (!last) return undefined;
      for (const { definition } of found) await convert(tx, definition);
      const total = position?.total ?? (await count(tx));
      return { done: (position?.done ?? 0) + found.length, total, after: JSON.stringify([last.id, last.version]) };
    },
  };
}
