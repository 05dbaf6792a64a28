import { type MessagePort, Worker } from "node:worker_threads";
import { describeFailure } from "@eligo/database";
import type { Launched } from "@eligo/http";
import type { ThreadAssignment } from "./assignment.ts";

export type Launch = (assignment: ThreadAssignment, port: MessagePort) => Launched;

export const launchThread: Launch = (assignment, port) => {
  const worker = new Worker(new URL("thread.js", import.meta.url), {
    name: assignment.name,
    workerData: { assignment, port },
    transferList: [port],
  });
  let failure: string | undefined;
  worker.on("error", (error) => {
    failure = describeFailure(error);
  });
  return {
    ended: new Promise((end) => worker.once("exit", (code) => end(failure ?? `exit code ${code}`))),
    terminate: () => worker.terminate(),
  };
};
