import { and, select } from "@eligo/client";
import { createKey } from "@eligo/http";
import { apiAt } from "@eligo/test-support";
import { expect, test } from "vitest";
import { answered, open, times } from "./common.ts";

async function othersOn(api, request) {
  const other = async (engine) =>
    (await api.ok("POST", "/v1/breakdown", { criteria: and(), ...request, engine })).other;
  return [await other("bitmap"), await other("sql")];
}

test("other counts the people, not the values, that no group shows", async () => {
  const eligo = await open();
  const kids = [[1], [1, 2], [1, "none"], [2], [9, 8], ["none", "lots"], ["2020-01-01"]];
  await eligo.ingest([
    ...kids.map((responses, n) => answered(`p${n}`, "kids", responses)),
    ...["a", "a", "b"].map((studyId, n) => ({ type: "StudyStarted", participantId: `p${n}`, studyId })),
    answered("p0", "age", 20),
    answered("p1", "date-of-birth", "1950-01-01"),
    answered("p1", "mood", "fine"),
  ]);
  const expectOther = async (request, other) =>
    expect([request, await othersOn(eligo, request)]).toEqual([request, [other, other]]);
  await expectOther({ by: "kids" }, 0);
  await expectOther({ by: "kids", limit: 1 }, 4);
  await expectOther({ by: "kids", limit: 0 }, 7);
  await expectOther({ by: "kids", buckets: 3 }, 2);
  await expectOther({ by: "kids", buckets: [5], limit: 1 }, 3);
  await expectOther({ by: "kids", buckets: ["2019-01-01"] }, 6);
  await expectOther({ by: "mood", buckets: 3 }, 1);
  await expectOther({ by: "studies-started", limit: 1 }, 1);
  await expectOther({ by: "age" }, 0);
  await expectOther({ by: "age", limit: 1 }, 1);
  await eligo.ingest([{ type: "QuestionUpdated", filterId: "kids", dataType: "number" }]);
  await expectOther({ by: "kids" }, 2);
  await expectOther({ by: "kids", limit: 2 }, 3);
});

test("the groups that a researcher is not shown count as other, which is itself hidden when small", async () => {
  const eligo = await open({ settings: { ELIGO_ADMIN_KEY: "an-operators-own-key" } });
  await eligo.ingest(
    times(22, (n) => [
      answered(`p${n}`, "job", n < 10 ? "Nurse" : `Job ${n}`),
      answered(`p${n}`, "pet", n ? "Cat" : "Emu"),
    ]).flat(),
  );
  const researcher = apiAt(eligo.url, (await createKey(eligo.stores.db, "researcher")).key);
  expect(await othersOn(researcher, { by: "job" })).toEqual([12, 12]);
  expect(await othersOn(researcher, { by: "pet" })).toEqual([null, null]);
});

test.each(["bitmap", "sql"])("the catalogue lists the text given to a number or date filter (%s)", async (engine) => {
  const eligo = await open({ settings: { ELIGO_ENGINE: engine } });
  await eligo.ingest([
    ...[2, "2.0", [".5", "None"], "none", "lots", 1e21, "replaced"].map((value, n) => answered(`p${n}`, "kids", value)),
    ...["2020-02-29", "2021-02-29", "2020-02-29T10:00:00Z", 7].map((value, n) => answered(`p${n}`, "moved", value)),
  ]);
  await eligo.ingest([
    answered("p6", "kids", []),
    { type: "QuestionUpdated", filterId: "kids", dataType: "number", choices: ["NONE"] },
    { type: "QuestionUpdated", filterId: "moved", dataType: "date" },
  ]);
  const listed = async (path) => {
    const { values, other } = await eligo.ok("GET", `/v1/filters/${path}`);
    return [values.map(({ value, count }) => `${value}: ${count}`), other];
  };
  expect(await listed("kids")).toEqual([["0.5: 1", "2: 2", "1e+21: 1", "NONE: 2", "lots: 1"], 0]);
  expect(await listed("kids?limit=4")).toEqual([["0.5: 1", "2: 2", "1e+21: 1", "NONE: 2"], 1]);
  expect(await listed("moved")).toEqual([["2020-02-29: 2", "2021-02-29: 1", "7: 1"], 0]);
});

test("dates fall into days, or else into calendar months or years", async () => {
  const eligo = await open();
  const days = ["2023-11-30", "2023-12-01", "2024-02-29", "2031-12-31", "0001-01-01", "9999-12-31"];
  await eligo.ingest(days.map((day, n) => answered(`p${n}`, "moved", day)));
  const bands = async (people, buckets) => {
    const criteria = select(
      "participant-id",
      times(people, (n) => `p${n}`),
    );
    const { groups } = await eligo.ok("POST", "/v1/breakdown", { criteria, by: "moved", buckets });
    return groups.map(({ value, count }) => `${value}: ${count}`);
  };
  expect(await bands(2, 2)).toEqual(["2023-11-30 to under 2023-12-01: 1", "2023-12-01 to under 2023-12-02: 1"]);
  expect(await bands(3, 4)).toEqual([
    "2023-11-01 to under 2023-12-01: 1",
    "2023-12-01 to under 2024-01-01: 1",
    "2024-01-01 to under 2024-02-01: 0",
    "2024-02-01 to under 2024-03-01: 1",
  ]);
  expect(await bands(3, 3)).toEqual(["2023-10-01 to under 2024-01-01: 2", "2024-01-01 to under 2024-04-01: 1"]);
  expect(await bands(4, 2)).toEqual(["2020-01-01 to under 2030-01-01: 3", "2030-01-01 to under 2040-01-01: 1"]);
  expect(await bands(6, 1)).toEqual(["any: 6"]);
});
