// The program of one thread beside the front.
import { getPriority, setPriority } from "node:os";
import { type MessagePort, workerData } from "node:worker_threads";
import { serveThread } from "@eligo/http";
import { connectStores, requestTimeoutMs } from "../stores.ts";
import { Teardown } from "../teardown.ts";
import type { ThreadAssignment } from "./assignment.ts";
import { openService } from "./open-service.ts";

const { assignment, port } = workerData as { assignment: ThreadAssignment; port: MessagePort };
const { name, settings, databaseUrl } = assignment;

// When the cores are all busy, participants' requests go first. Only on Linux does each thread have its own priority.
if (process.platform === "linux" && name !== "admissions") setPriority(Math.min(getPriority() + 5, 19));

serveThread(name, port, settings.ELIGO_MAX_BODY_BYTES, async (context) => {
  const teardown = new Teardown();
  const stores = await connectStores(settings, databaseUrl, teardown, requestTimeoutMs(settings));
  return openService(name, { ...assignment, ...context, stores, clock: Date.now }, teardown);
});
