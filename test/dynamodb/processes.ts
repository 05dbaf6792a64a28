import { connect } from "@eligo/database";
import { runEligo, runSql } from "@eligo/test-support";
import { beforeAll, describe, expect, test } from "vitest";
import { ingestRoutes } from "../../infra/aws/ingest-routes.ts";
import { expectCapHeld, expectCrowdAdmittedExactly, oneOfThem } from "../crowd.ts";
import { expectQuotasFilledExactly, expectTimeOutsRecordedOnce } from "../quota-crowd.ts";
import { answer, asProcess, balanced, emptyStores, eventually, select, startCluster } from "./cluster.ts";

const named = (prefix, length) => Array.from({ length }, (_, place) => `${prefix}-${place}`);
const statuses = (replies) => replies.map(({ status }) => status).sort();

export function onFourProcesses(servers) {
  describe("two ingest and two query processes", () => {
    let [settings, ingests, queries, writer, reader] = [];

    beforeAll(async () => {
      settings = await emptyStores(servers);
      expect(await runEligo(["migrate"], settings)).toMatchObject({ code: 0 });
      // The first ingest takes the lease on DynamoDB Local's only shard, and keeps it.
      const leases =
        "select follower is not null and checkpoint is not null as reading from stream_shard where not finished";
      const afterFirst = () =>
        eventually(async () => expect(await runSql(settings.DATABASE_URL, leases)).toEqual([{ reading: true }]));
      const cluster = await startCluster(asProcess, settings, { afterFirst });
      ({ ingests, queries } = cluster);
      [writer, reader] = [balanced(ingests), balanced(queries)];
      return cluster.stop;
    });

    const admit = (api, studyId, participantId) =>
      api.send("POST", `/v1/studies/${studyId}/admissions`, { participantId });

    async function expectCount(criteria, count) {
      for (const query of queries) {
        for (const engine of ["bitmap", "sql"]) expect(await query.count(criteria, { engine })).toBe(count);
      }
    }

    test("store a batch once when it reaches both at the same time", async () => {
      const batch = named("twice", 20).map((id) => answer(id, "sent", "twice", { id: "e" }));
      const [a, b] = await Promise.all(ingests.map((ingest) => ingest.ingest(batch)));
      expect([a.accepted + b.accepted, a.duplicates + b.duplicates]).toEqual([20, 20]);
      await expectCount(select("sent", "twice"), 20);
    });

    test("number one participant's events without gaps, whoever takes them", async () => {
      await Promise.all(named("q", 12).map((filterId) => writer.ingest([answer("busy", filterId, "x")])));
      const { events } = await reader.ok("GET", "/v1/participants/busy/history");
      expect(events.map(({ version }) => version)).toEqual(Array.from({ length: 12 }, (_, place) => place + 1));
    });

    test("give each place once in an admission race", async () => {
      const people = named("racer", 30);
      await writer.ingest(people.map((id) => answer(id, "race", "in")));
      await writer.ok("PUT", "/v1/studies/race", { criteria: select("race", "in"), places: 7 });
      const replies = await Promise.all(people.flatMap((id) => ingests.map((ingest) => admit(ingest, "race", id))));
      expect(statuses(replies)).toEqual([...Array(7).fill(200), ...Array(7).fill(201), ...Array(46).fill(409)]);
      await expectCount(select("studies-started", "race"), 7);
    });

    test("admit a participant to only one of two studies that exclude each other", async () => {
      const people = named("torn", 8);
      await writer.ingest(people.map((id) => answer(id, "torn", "yes")));
      await writer.ok("PUT", "/v1/studies/0", { criteria: select("torn", "yes") });
      await writer.ok("PUT", "/v1/studies/1", { criteria: select("torn", "yes"), excludes: ["0"] });
      for (const id of people) {
        expect(statuses(await Promise.all(ingests.map((ingest, study) => admit(ingest, study, id))))).toEqual([
          201, 409,
        ]);
      }
    });

    test("admit a crowd exactly", () => expectCrowdAdmittedExactly(ingests, reader));
    test("hold each person to the panel rule", () => expectCapHeld(ingests, reader, oneOfThem, 1));

    test("fill quotas exactly", () => expectQuotasFilledExactly(ingests, reader));

    test("record each time-out once, and none after a completion", () => expectTimeOutsRecordedOnce(ingests, reader));

    test("import a file once", async () => {
      const file = `id,Colour\n${named("row", 40)
        .map((id, place) => `${id},${place % 4 ? "Red" : "Blue"}`)
        .join("\n")}`;
      for (const ingest of ingests) expect((await ingest.ok("POST", "/v1/imports", file)).participants).toBe(40);
      await expectCount(select("colour", "Blue"), 10);
      expect((await reader.ok("GET", "/v1/participants/row-0")).version).toBe(1);
    });

    test("keep documents, their versions and their past", async () => {
      await writer.ok("PUT", "/v1/participants/doc", { data: { town: "Hull" } });
      const ifMatch = { "if-match": (await reader.send("GET", "/v1/participants/doc")).headers.get("etag") };
      const patch = (ingest) => ingest.send("PATCH", "/v1/participants/doc", { data: { town: "York" } }, ifMatch);
      expect(statuses(await Promise.all(ingests.map(patch)))).toEqual([200, 412]);
      expect((await reader.ok("GET", "/v1/participants/doc")).data.town).toEqual(["York"]);
      expect((await reader.ok("GET", "/v1/participants/doc?version=1")).data.town).toEqual(["Hull"]);
    });

    test("erase a participant, drop what follows, and let them start again", async () => {
      const secret = answer("gone", "secret", "told", { id: "e" });
      await writer.ingest([secret]);
      await writer.ok("POST", "/v1/participants/gone/erasure");
      expect(await writer.ingest([secret])).toMatchObject({ accepted: 0, dropped: 1 });
      expect((await reader.send("GET", "/v1/participants/gone/history")).status).toBe(404);
      await expectCount(select("participant-id", "gone"), 0);
      await writer.ok("DELETE", "/v1/participants/gone/erasure");
      expect(await writer.ingest([secret])).toMatchObject({ accepted: 1 });
      await expectCount(select("secret", "told"), 1);
    });

    test("publish a study whose allowlist is larger than an item", async () => {
      const criteria = select("participant-id", "doc", ...named("somebody-else", 30_000));
      await writer.ok("PUT", "/v1/studies/invited", { criteria });
      expect(statuses([await admit(writer, "invited", "doc"), await admit(writer, "invited", "busy")])).toEqual([
        201, 409,
      ]);
    });

    test("project a participant with 30,000 events", async () => {
      const started = (studyId) => ({ type: "StudyStarted", participantId: "veteran", studyId });
      await writer.ingest(named("past", 30_000).map(started));
      await expectCount(select("studies-started", "past-29999"), 1);
      expect((await reader.ok("GET", "/v1/participants/veteran?fields=age")).version).toBe(30_000);
    });

    test("each answer the routes that the AWS load balancer sends them", async () => {
      const routesOf = async (api) =>
        Object.entries((await api.ok("GET", "/openapi.json")).paths).flatMap(([path, methods]) =>
          Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
        );
      const [ofIngest, ofQuery] = await Promise.all([routesOf(writer), routesOf(reader)]);
      const toIngest = ingestRoutes.flatMap(({ methods, paths = ["*"] }) =>
        paths.map((path) => new RegExp(`^(${methods.join("|")}) ${path.replaceAll("*", ".*")}$`)),
      );
      const answering = (route) => (toIngest.some((rule) => rule.test(route)) ? ofIngest : ofQuery);
      expect([...ofIngest, ...ofQuery].filter((route) => !answering(route).includes(route))).toEqual([]);
    });

    test("lose no event and no place when the projector is killed in mid-stream", async () => {
      const [doomed, survivor] = ingests;
      const sql = (text) => runSql(settings.DATABASE_URL, text);
      const criteria = select("race", "in");
      const quotas = [{ id: "q", cells: [{ id: "c", criteria, places: 3 }] }];
      await writer.ok("PUT", "/v1/studies/last", { criteria, places: 3, quotas });
      await eventually(async () => expect((await survivor.ok("GET", "/v1/projection")).backlog.events).toBe(0));

      // A projection's last step needs this row, so the projector stops just short of its commit.
      const { pool, close } = connect(settings.DATABASE_URL, { connections: 1 });
      await pool.query("begin; select from feed_head for update");
      await survivor.ok(
        "POST",
        "/v1/events",
        named("late", 100).map((id) => answer(id, "arrived", "late")),
      );
      const waiting = "select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'";
      await eventually(async () => expect(await sql(waiting)).not.toEqual([]));
      const unanswered = admit(doomed, "last", "racer-0").catch(() => "lost");
      await eventually(async () =>
        expect(JSON.stringify(await reader.ok("GET", "/v1/participants/racer-0/history"))).toContain('"last"'),
      );
      await doomed.stop("SIGKILL");
      await close();
      expect(await unanswered).toBe("lost");
      expect((await survivor.ok("GET", "/v1/projection")).backlog.events).toBeGreaterThan(0);

      const replies = await Promise.all(
        named("racer", 10)
          .slice(1)
          .map((id) => admit(survivor, "last", id)),
      );
      expect(statuses(replies)).toEqual([201, 201, ...Array(7).fill(409)]);
      await eventually(async () => expect((await survivor.ok("GET", "/v1/projection")).backlog.events).toBe(0));
      await eventually(() => expectCount(select("studies-started", "last"), 3));
      await expectCount(select("arrived", "late"), 100);
      expect((await reader.ok("GET", "/v1/studies/last")).quotas).toMatchObject([
        { outside: 0, cells: [{ taken: 3 }] },
      ]);
    });

    test("rebuild a damaged read model from the table, and find nothing else wrong", async () => {
      await runSql(settings.DATABASE_URL, "delete from participant_response_c");
      const { stdout, code } = await runEligo(["rebuild", "--json"], settings);
      const { differences, examples, failures } = JSON.parse(stdout);
      expect({ code, differences, failures }).toEqual({ code: 0, differences: 40, failures: 0 });
      for (const example of examples) expect(example).toContain("row-");
      await expectCount(select("colour", "Blue"), 10);
    });
  });
}
