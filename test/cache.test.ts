import { and, not, or, select } from "@eligo/client";
import { available, hasRedisProgram, redisAvailable, runSql, startRedis, startRedisProcess } from "@eligo/test-support";
import { Redis } from "ioredis";
import { expect, onTestFinished, test, vi } from "vitest";
import { answered, open } from "./common.ts";

const [red, cat] = [select("colour", "Red"), select("pet", "Cat")];
const person = (id) => [answered(id, "colour", "Red"), answered(id, "pet", "Cat")];

async function counted(eligo, criteria, more) {
  const { count, engine } = await eligo.ok("POST", "/v1/count", { criteria, ...more });
  return `${count} from ${engine}`;
}

test("without bitmaps, an equal audience is answered from the cache for an hour, and says so", async () => {
  let time = Date.parse("2026-06-15T12:00:00Z");
  const eligo = await open({ clock: () => time, settings: { ELIGO_ENGINE: "sql" } });
  await eligo.ingest(person("a"));
  expect(await counted(eligo, and(red, cat))).toBe("1 from sql");
  await eligo.ingest(person("b"));
  expect(await counted(eligo, and(not(not(cat)), or(and(select("colour", " RED"), red))))).toBe("1 from cache");
  expect(await counted(eligo, and(red, cat), { engine: "sql" })).toBe("2 from sql");
  expect(await counted(eligo, and(red, cat), { activeWithinDays: 89 })).toBe("2 from sql");
  time += 3_600_000;
  expect(await counted(eligo, and(red, cat))).toBe("2 from sql");
  await eligo.ingest(person("c"));
  expect(await counted(eligo, and(red, cat), { fresh: true })).toBe("3 from sql");
  expect(await eligo.ok("GET", "/metrics")).toContain('eligo_count_cache_lookups_total{result="hit"} 1');
});

test.skipIf(!redisAvailable())(
  "Redis serves other processes of the same database until their bitmaps are in memory",
  async () => {
    const redis = await startRedis();
    onTestFinished(redis.stop);
    // No process loads a value that nobody holds ahead of need.
    const redOrMauve = select("colour", ["Red", "Mauve"]);
    const settings = { REDIS_URL: redis.url };
    const [first, stranger] = [await open({ settings }), await open({ settings })];
    await first.ingest(person("a"));
    await stranger.ingest([...person("a"), ...person("b"), ...person("c")]);
    // Redis gets only milliseconds, so on a busy machine a write to it may be given up.
    await expect
      .poll(
        async () => {
          await counted(await open({ settings, role: "query", databaseUrl: first.databaseUrl }), redOrMauve);
          return counted(await open({ settings, role: "query", databaseUrl: first.databaseUrl }), redOrMauve);
        },
        { timeout: 20_000 },
      )
      .toBe("1 from cache");
    expect(await counted(stranger, redOrMauve)).toBe("3 from bitmap");
    await first.ingest(person("b"));
    await expect.poll(() => counted(first, redOrMauve), { timeout: 20_000 }).toBe("2 from bitmap");
  },
);

test.skipIf(!available("redis-server", hasRedisProgram()))(
  "counts go on while Redis is frozen, killed or absent",
  async () => {
    const redis = await startRedisProcess();
    onTestFinished(redis.stop);
    const settings = { REDIS_URL: redis.url, ELIGO_ENGINE: "sql" };
    const eligo = await open({ settings });
    await eligo.ingest(person("a"));
    await expect.poll(() => counted(eligo, red), { timeout: 20_000 }).toBe("1 from cache");
    redis.signal("SIGSTOP");
    await eligo.ingest(person("b"));
    expect(await counted(eligo, red)).toBe("2 from sql");
    await redis.stop();
    expect(await counted(eligo, red)).toBe("2 from sql");
    expect(await counted(await open({ settings, databaseUrl: eligo.databaseUrl }), red)).toBe("2 from sql");
  },
);

test.skipIf(!available("redis-server", hasRedisProgram()))(
  "a Redis that refuses commands is logged once, and counts go on",
  async () => {
    const redis = await startRedisProcess(["--maxmemory", "1"]);
    onTestFinished(redis.stop);
    const eligo = await open({ settings: { REDIS_URL: redis.url, ELIGO_ENGINE: "sql" } });
    const observer = new Redis(redis.url);
    onTestFinished(() => observer.disconnect());
    await eligo.ingest(person("a"));
    await vi.waitFor(
      async () => {
        expect(await counted(eligo, red)).toBe("1 from sql");
        expect(await observer.info("errorstats")).toMatch(/errorstat_OOM:count=[2-9]/);
      },
      { timeout: 20_000, interval: 200 },
    );
    expect(eligo.logged.filter((line) => line.includes("Redis"))).toEqual([expect.stringContaining("OOM")]);
  },
);

test("a query process reloads when the database goes back in time under it", async () => {
  const eligo = await open();
  await eligo.ingest([...person("a"), ...person("b")]);
  expect(await counted(eligo, red)).toBe("2 from bitmap");
  // As after a restore that has since reached the same position by other events.
  await runSql(
    eligo.databaseUrl,
    "delete from participant_response_c where participant = 1; update feed_head set mark = gen_random_uuid()",
  );
  expect(await counted(eligo, red, { fresh: true })).toBe("1 from bitmap");
});

test("a query process reloads when an entry in the middle of the feed is missing", async () => {
  const eligo = await open();
  await eligo.ingest([...person("a"), ...person("b")]);
  expect(await counted(eligo, red)).toBe("2 from bitmap");
  await runSql(
    eligo.databaseUrl,
    `update participant set banned = true where number = 1;
     insert into feed select position + 1, gen_random_uuid(), mark, now(), '{}', '{}' from feed_head;
     update feed_head set position = position + 3, mark = gen_random_uuid();
     insert into feed select position, mark, gen_random_uuid(), now(), '{}', '{}' from feed_head`,
  );
  expect(await counted(eligo, red, { fresh: true })).toBe("1 from bitmap");
});

test("a new process loads the questions that were used lately, and no others", async () => {
  const first = await open();
  await first.ingest(person("a"));
  const start = () => open({ role: "query", databaseUrl: first.databaseUrl });
  const metric = async (eligo, name) =>
    Number((await eligo.ok("GET", "/metrics")).split(`\n${name} `)[1].split("\n")[0]);
  const misses = (eligo) => metric(eligo, 'eligo_count_cache_lookups_total{result="miss"}');
  const bytesUnused = await metric(await start(), "eligo_bitmap_memory_bytes");
  await counted(first, select("colour", "Blue"));
  await expect.poll(() => runSql(first.databaseUrl, "select from filter_usage"), { timeout: 20_000 }).toHaveLength(1);

  const next = await start();
  await expect.poll(() => metric(next, "eligo_bitmap_memory_bytes"), { timeout: 20_000 }).toBeGreaterThan(bytesUnused);
  expect([await counted(next, red), await misses(next)]).toEqual(["1 from bitmap", 0]);
  expect([await counted(next, cat), await misses(next)]).toEqual(["1 from bitmap", 1]);
});
