import { createDatabase, dynamoDbSettings, serveEligo, startEligo } from "@eligo/test-support";
import { vi } from "vitest";

export const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 50 });

/** The settings for an empty table and database. */
export async function emptyStores({ dynamoDb, redis }) {
  return { ...dynamoDbSettings(dynamoDb.url), DATABASE_URL: await createDatabase(), REDIS_URL: redis.url };
}

/** The AWS SDK reads its settings from the environment, also inside the tests' own process. */
export function useAwsSettings(settings) {
  for (const name of Object.keys(process.env)) if (name.startsWith("AWS_")) vi.stubEnv(name, undefined);
  for (const [name, value] of Object.entries(settings)) if (name.startsWith("AWS_")) vi.stubEnv(name, value);
}

export function inThisProcess(role, settings, now) {
  useAwsSettings(settings);
  return startEligo({ role, settings, databaseUrl: settings.DATABASE_URL, clock: now ? () => now : Date.now });
}

export function asProcess(role, settings, now) {
  const clock = now && { NODE_OPTIONS: `--import=data:text/javascript,Date.now=()=>${now}` };
  return serveEligo(["--role", role], { ...settings, ...clock });
}

/** Two ingest and two query services. `afterFirst` runs while the first ingest is still alone. */
export async function startCluster(start, settings, { now, afterFirst } = {}) {
  const first = await start("ingest", settings, now);
  await afterFirst?.();
  const [second, ...queries] = await Promise.all(
    ["ingest", "query", "query"].map((role) => start(role, settings, now)),
  );
  const ingests = [first, second];
  return { ingests, queries, stop: () => Promise.all([...ingests, ...queries].map((service) => service.stop())) };
}

/** Sends each request to the next service, as a load balancer would. */
export function balanced(services) {
  let turn = 0;
  const next =
    (name) =>
    (...args) =>
      services[turn++ % services.length][name](...args);
  return { send: next("send"), ok: next("ok"), ingest: next("ingest"), count: next("count") };
}

export const answer = (participantId, filterId, response, more = {}) => ({
  type: "ParticipantQuestionAnswered",
  participantId,
  filterId,
  responses: [response],
  ...more,
});

export const select = (filterId, ...selectedValues) => ({ type: "SELECT", filterId, selectedValues });
