import { connect, execute } from "@eligo/database";
import { newParticipant } from "@eligo/schema";
import { createDatabase } from "@eligo/test-support";
import { expect, onTestFinished, test } from "vitest";
import { lockStates, writeStates } from "../src/projection/kept-states.ts";
import { writeSummaryColumns } from "../src/projection/participant-rows.ts";
import { projecting } from "../src/projection/transaction.ts";

const add = (first: number, last: number) => `
  insert into participant_state (number, stream, version, facts, summary, answers, history, verdicts)
  select n, 's' || n, 1, 0, '', '', '', '' from generate_series(${first}, ${last}) as n;
  insert into participant (number, id, approval_count, banned, deleted, filled_lists)
  select n, 'p' || n, 0, false, false, 0 from generate_series(${first}, ${last}) as n`;

const rowsRead = `
  select sum(pg_stat_get_xact_tuples_returned(oid))::int4 as rows from pg_class where relname like 'participant%'`;

test.each([0, 1])("plans that were made for a panel of %i still find rows by key once it has grown", async (size) => {
  const { db, close } = connect(await createDatabase(), { connections: 1, preparedStatements: "auto" });
  onTestFinished(close);
  const touchOne = () =>
    projecting(db, { byKey: true }, async (tx) => {
      const count = async () => (await execute<{ rows: number }>(tx, { text: rowsRead }))[0].rows;
      const before = await count();
      const locked = await lockStates(tx, ["s1", "unknown"], new Map());
      await writeStates(tx, [...locked.values()], "changed");
      await writeSummaryColumns(tx, [{ number: 1, person: newParticipant("p1") }]);
      return { streams: [...locked.keys()], rows: (await count()) - before };
    });

  await execute(db, { text: `${add(1, size)}; analyze participant, participant_state` });
  await touchOne();
  await execute(db, { text: add(size + 1, 2000) });
  const { streams, rows } = await touchOne();
  expect(streams).toEqual(["s1"]);
  expect(rows).toBeLessThan(20);
});
