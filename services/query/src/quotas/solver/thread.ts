// The solver's thread. It answers one task at a time. An error ends it, and `Solver` then starts another.
import { getHeapStatistics } from "node:v8";
import { parentPort, workerData } from "node:worker_threads";
import { type AnswerMessage, type TaskMessage, tasks } from "./tasks.ts";

interface Memory {
  readonly buffer: ArrayBuffer;
  grow(units: number): number;
}

declare const WebAssembly: { Memory: { prototype: Memory } };

const growthUnitBytes = 2 ** 16;
const { maxBytes } = workerData as { maxBytes: number };
let solverBytes = 0;

// HiGHS has no limit on memory, and its build allows itself 2 GB. Nothing else on this thread uses WebAssembly.
const { grow } = WebAssembly.Memory.prototype;
WebAssembly.Memory.prototype.grow = function (units) {
  solverBytes = this.buffer.byteLength + units * growthUnitBytes;
  if (solverBytes > maxBytes) process.exit();
  return grow.call(this, units);
};

function post(answer: AnswerMessage["answer"], isFinal: boolean): void {
  const bytes = solverBytes + getHeapStatistics().total_heap_size;
  parentPort?.postMessage({ answer, isFinal, bytes } satisfies AnswerMessage);
}

parentPort?.on("message", ({ name, input, seconds }: TaskMessage) => {
  const deadline = performance.now() + 1000 * seconds;
  post(
    tasks[name](input as never, deadline, (answer) => post(answer, false)),
    true,
  );
});
