import { Worker } from "node:worker_threads";
import { Turns, type Work } from "@eligo/background";
import { errorCode } from "@eligo/database";
import { EligoError } from "@eligo/schema";
import type { AnswerMessage, TaskMessage, Tasks } from "./tasks.ts";

/** HiGHS does not look at the clock in every step. A thread that is this much past the time limit is ended. */
const graceMs = 1000;

/** The time for a thread to start and give its first, quick answer. */
const firstAnswerMs = 30_000;

/** The bound on the solver's own memory, and also on the thread's heap. */
const maxMegabytes = 256;

/** WebAssembly memory never shrinks, so a thread that holds more than this after a task is ended. */
const mostKeptBytes = 96 * 2 ** 20;

/** Runs the solver on a thread of its own, so that it holds up no other request. The thread starts with the first task. */
export class Solver {
  readonly turns = new Turns("solver", { width: 1 });
  private thread: Worker | undefined;

  constructor(
    private readonly script: URL,
    private readonly seconds: number,
  ) {}

  /** If the time or the memory runs out, this gives the best answer that was found by then. */
  solve<Name extends keyof Tasks>(
    name: Name,
    input: TaskMessage<Name>["input"],
    work: Work,
  ): Promise<ReturnType<Tasks[Name]>> {
    return this.turns.run(work, async () => {
      let last: AnswerMessage<Name> | undefined;
      try {
        last = await this.lastAnswer({ name, input, seconds: this.seconds }, work.signal);
      } finally {
        if (!last?.isFinal || last.bytes > mostKeptBytes) await this.close();
      }
      if (last) return last.answer;
      throw new EligoError("limit_exceeded", "The problem is too large for the solver.", { hint: "Use fewer cells." });
    });
  }

  async close(): Promise<void> {
    const { thread } = this;
    this.thread = undefined;
    await thread?.terminate();
  }

  private lastAnswer<Name extends keyof Tasks>(
    task: TaskMessage<Name>,
    signal: AbortSignal | undefined,
  ): Promise<AnswerMessage<Name> | undefined> {
    this.thread ??= new Worker(this.script, {
      workerData: { maxBytes: maxMegabytes * 2 ** 20 },
      resourceLimits: { maxOldGenerationSizeMb: maxMegabytes },
    });
    const { thread } = this;
    thread.postMessage(task);
    return new Promise((resolve, reject) => {
      let last: AnswerMessage<Name> | undefined;
      const end = (failure?: unknown): void => {
        clearTimeout(overdue);
        signal?.removeEventListener("abort", abandon);
        thread.off("message", note).off("exit", settle);
        if (failure) reject(failure);
        else resolve(last);
      };
      const settle = (): void => end();
      const abandon = (): void => end(signal?.reason);
      const note = (message: AnswerMessage<Name>): void => {
        if (!last) {
          clearTimeout(overdue);
          overdue = setTimeout(settle, 1000 * task.seconds + graceMs);
        }
        last = message;
        if (message.isFinal) settle();
      };
      let overdue = setTimeout(settle, firstAnswerMs);
      signal?.addEventListener("abort", abandon);
      thread.on("message", note).on("exit", settle).removeAllListeners("error");
      // This one stays, since an error without a listener would end the process.
      thread.on("error", (error) => errorCode(error) === "ERR_WORKER_OUT_OF_MEMORY" || end(error));
    });
  }
}
