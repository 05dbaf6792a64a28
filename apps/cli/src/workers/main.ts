// The program of one worker. Node ends it when its supervisor dies.
import { Forwarder } from "@eligo/http";
import { openLog } from "../log.ts";
import { explainListenFailure } from "../port.ts";
import { readSettings } from "../settings.ts";
import { type Started, start } from "../start.ts";
import { serveUntilSignalled } from "../until-signalled.ts";
import { welcome } from "../welcome.ts";
import { connectCalls, type OtherProcess, type SupervisorCalls, type WorkerCalls } from "./calls.ts";

let ingestPort: number | undefined;
let started: Started;

const supervisor = connectCalls<SupervisorCalls, WorkerCalls>(process as OtherProcess, {
  setIngestPort(port) {
    ingestPort = port;
  },
  metrics: () => started.server.metrics(),
  welcome: (panel) => welcome(started, panel),
});

const { name, forwarded, ...assignment } = await supervisor.assignment();
const settings = readSettings(process.env);
const log = await openLog(settings, name);
const options = {
  ...assignment,
  settings,
  log,
  clock: Date.now,
  forwarder: forwarded && new Forwarder(forwarded, () => ingestPort),
  isLoading: () => supervisor.isLoading(),
  renderMetrics: () => supervisor.renderMetrics(),
};

try {
  await serveUntilSignalled(log, async (teardown) => {
    started = await start(options, teardown);
    const { url, port, table } = started.server;
    await supervisor.reportReady({ url, port, table });
  });
} catch (error) {
  await supervisor.reportFailure(explainListenFailure(error as Error, assignment.port).message);
  process.exit(1);
}
