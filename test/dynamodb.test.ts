import {
  conformanceCases,
  dynamoDbAvailable,
  redisAvailable,
  runConformanceCase,
  startDynamoDb,
  startRedis,
} from "@eligo/test-support";
import { beforeAll, describe, onTestFinished, test } from "vitest";
import { asProcess, balanced, emptyStores, inThisProcess, startCluster } from "./dynamodb/cluster.ts";
import { inLambda } from "./dynamodb/lambda.ts";
import { onFourProcesses } from "./dynamodb/processes.ts";
import { behindShortReads } from "./dynamodb/short-reads.ts";
import { groupingSuite } from "./grouping/suite.ts";
import { undoSuite } from "./undo/suite.ts";

// One file, so that these suites share their servers.
describe.runIf(dynamoDbAvailable() && redisAvailable())("on DynamoDB Local and one Redis", () => {
  const servers = {};
  beforeAll(async () => {
    [servers.dynamoDb, servers.redis] = await Promise.all([startDynamoDb(), startRedis()]);
    return () => Promise.all([servers.dynamoDb.stop(), servers.redis.stop()]);
  });

  // Each case needs four new services, which start much sooner in this process. They still share only the servers.
  // `vitest run --mode processes` makes them real processes.
  // biome-ignore lint/suspicious/noUndeclaredEnvVars: it is Vitest's own, and tests are no Turbo task
  const start = import.meta.env.MODE === "processes" ? asProcess : inThisProcess;

  test.each(conformanceCases)("two ingest and two query services conform: $name", async (one) => {
    const { ingests, queries, stop } = await startCluster(start, await emptyStores(servers), {
      now: Date.parse(one.now),
    });
    onTestFinished(stop);
    await runConformanceCase(one, balanced(ingests), [balanced(queries)]);
  });

  describe.each([
    ["undoing an import", undoSuite],
    ["grouping requests", groupingSuite],
  ])("%s", (_, suite) => {
    let eligo;
    beforeAll(async () => {
      eligo = await inThisProcess("all", await emptyStores(servers));
      return eligo.stop;
    });
    suite(() => eligo);
  });

  behindShortReads(servers);
  onFourProcesses(servers);
  inLambda(servers);
});
