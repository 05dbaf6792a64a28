import type { Log } from "@eligo/background";
import { describeFailure } from "@eligo/database";
import type { Clock } from "@eligo/schema";
import { LRUCache } from "lru-cache";
import { z } from "zod";

const lifetimeMs = 3_600_000;
const redisPatienceMs = 25;
const redisRestMs = 1000;
const warningPauseMs = 60_000;

const counted = z.object({
  count: z.number(),
  emptiedByWindow: z.boolean(),
  computedAt: z.number(),
  /** Somebody held each of its values, so an answer from the cache need not look for mistakes. */
  isAllHeld: z.boolean().optional(),
});

export type Counted = z.infer<typeof counted>;

/** Never throws and never waits long: a count does not need it. */
export interface CountCache {
  get(key: string): Promise<Counted | undefined>;
  set(key: string, value: Counted): Promise<void>;
  close(): void;
}

export async function openCountCache(redisUrl: string | undefined, clock: Clock, log: Log): Promise<CountCache> {
  const cache = redisUrl ? await inRedis(redisUrl, log) : inProcess();
  return {
    ...cache,
    async get(key) {
      const found = await cache.get(key);
      return found && clock() - found.computedAt < lifetimeMs ? found : undefined;
    },
  };
}

function inProcess(): CountCache {
  const counts = new LRUCache<string, Counted>({ max: 50_000 });
  return {
    get: async (key) => counts.get(key),
    set: async (key, value) => void counts.set(key, value),
    close: () => {},
  };
}

async function inRedis(url: string, log: Log): Promise<CountCache> {
  // Loaded only where it is used, since that is a part of every start.
  const { Redis } = await import("ioredis");
  // By default ioredis queues commands while it is disconnected, and waits for ever on a frozen server.
  const redis = new Redis(url, {
    lazyConnect: true,
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
    connectTimeout: 1000,
    socketTimeout: 2000,
    disconnectTimeout: 100,
    retryStrategy: () => redisRestMs,
  });
  let isDown = false;
  let restsUntil = 0;
  redis.on("error", ({ message }: Error) => {
    if (!isDown) log.warn({ failure: message }, "Redis is unavailable; counting without the cache");
    isDown = true;
  });
  redis.on("ready", () => {
    isDown = false;
  });
  await redis.connect().catch(() => {});

  // A server that is full or read-only, or a user who lacks a permission, fails commands on a healthy connection.
  let silentUntil = 0;
  function warnAndThrow(error: unknown): never {
    if (!isDown && performance.now() >= silentUntil) {
      silentUntil = performance.now() + warningPauseMs;
      log.warn({ failure: describeFailure(error) }, "a Redis command failed; counting without the cache");
    }
    throw error;
  }

  async function briefly<Result>(command: () => Promise<Result>): Promise<Result | undefined> {
    if (redis.status !== "ready" || performance.now() < restsUntil) return undefined;
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      // Through setImmediate, so that a reply which arrived while this process was busy is read first.
      timer = setTimeout(() => setImmediate(reject), redisPatienceMs);
    });
    try {
      return await Promise.race([command().catch(warnAndThrow), late]);
    } catch {
      restsUntil = performance.now() + redisRestMs;
      return undefined;
    } finally {
      clearTimeout(timer);
    }
  }

  return {
    get: (key) =>
      briefly(async () => counted.safeParse(JSON.parse((await redis.get(`eligo:count:${key}`)) ?? "null")).data),
    set: async (key, value) =>
      void (await briefly(() => redis.set(`eligo:count:${key}`, JSON.stringify(value), "PX", lifetimeMs))),
    close: () => redis.disconnect(),
  };
}
