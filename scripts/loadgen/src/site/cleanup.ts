import { chmod, mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** What must be stopped or removed when a run ends, however it ends. The latest goes first. */
export class Cleanup {
  private readonly steps: (() => Promise<unknown>)[] = [];

  /** Returns the step, to be taken early if need be. It is taken once. */
  add(step: () => Promise<unknown>): () => Promise<void> {
    let taken: Promise<unknown> | undefined;
    const once = async (): Promise<void> => {
      taken ??= step();
      await taken;
    };
    this.steps.push(once);
    return once;
  }

  async temporaryFolder(): Promise<string> {
    const folder = await mkdtemp(join(tmpdir(), "eligo-loadgen-"));
    this.add(() => rm(folder, { recursive: true, force: true }));
    // Under root the server runs as another account, which must be able to enter.
    await chmod(folder, 0o755);
    return folder;
  }

  async run(): Promise<void> {
    const step = this.steps.pop();
    if (step) await step().finally(() => this.run());
  }
}
