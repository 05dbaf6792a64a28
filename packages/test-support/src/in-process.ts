import {
  connectStores,
  type Launch,
  openService,
  readSettings,
  requestTimeoutMs,
  type Started,
  type StartOptions,
  type Stores,
  start,
  Teardown,
} from "@eligo/cli";
import { serveThread } from "@eligo/http";
import type { Clock } from "@eligo/schema";
import { type Api, apiAt, documents } from "./api.ts";
import { createDatabase } from "./postgres.ts";

export interface InProcessOptions extends Partial<Pick<StartOptions, "databaseUrl" | "role" | "clock">> {
  /** Settings, by the names of their environment variables. */
  readonly settings?: Readonly<Record<string, string>>;
}

export interface InProcess extends Api, Started {
  readonly databaseUrl: string;
  /** Every line that it logged, as JSON. */
  readonly logged: string[];
  stop(): Promise<void>;
}

/**
 * Runs a thread's service on the test's own thread, behind the same channel. A real one takes half a second to start,
 * and could not have the test's clock. `serveEligo` has real ones.
 */
function onThisThread(clock: Clock, noteWritesStores: (stores: Stores) => void): Launch {
  const solverScript = new URL("../../../dist/solver.js", import.meta.url);
  return (assignment, port) => {
    const { name, settings, databaseUrl } = assignment;
    const teardown = new Teardown();
    let opening: Promise<unknown> | undefined;
    serveThread(name, port, settings.ELIGO_MAX_BODY_BYTES, (context) => {
      const service = connectStores(settings, databaseUrl, teardown, requestTimeoutMs(settings)).then((stores) => {
        if (name === "writes") noteWritesStores(stores);
        return openService(name, { ...assignment, ...context, stores, clock, solverScript }, teardown);
      });
      opening = service.catch(() => {});
      return service;
    });
    return {
      ended: new Promise((end) => port.once("close", () => end("closed"))),
      async terminate() {
        await opening;
        await teardown.run().finally(() => port.close());
      },
    };
  };
}

/** The wired services on a real port and a real database (a new one, unless given), with a clock that a test can set. */
export async function startEligo({
  settings = {},
  role = "all",
  clock = Date.now,
  ...given
}: InProcessOptions = {}): Promise<InProcess> {
  const databaseUrl = given.databaseUrl ?? (await createDatabase());
  const logged: string[] = [];
  const keep = (fields: object, message: string): unknown => logged.push(JSON.stringify({ ...fields, message }));
  const error = (fields: object, message: string): void => console.error(keep(fields, message) && logged.at(-1));
  const teardown = new Teardown();
  let writesStores: Stores | undefined;
  const options = {
    settings: readSettings(settings),
    databaseUrl,
    role,
    clock,
    host: "127.0.0.1",
    port: 0,
    launch: onThisThread(clock, (stores) => {
      writesStores = stores;
    }),
    log: { info: keep, warn: keep, error },
  };
  const started = await start(options, teardown).catch(async (failure) => {
    await teardown.run();
    throw failure;
  });
  const { url } = started.server;
  documents.set(url, (await apiAt(url).send("GET", "/openapi.json")).body);
  teardown.add(async () => documents.delete(url));
  return {
    ...started,
    // So that a test can watch or fail the appends.
    stores: { ...started.stores, ...writesStores },
    ...apiAt(url, settings.ELIGO_ADMIN_KEY),
    databaseUrl,
    logged,
    stop: () => teardown.run(),
  };
}
