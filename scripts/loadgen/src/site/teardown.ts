import { chmod, mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Takes the steps that the caller runs, last first, however the run ends. A step may also have been taken early. */
export interface Teardown {
  add(step: () => unknown): void;
}

export async function temporaryFolder(teardown: Teardown): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), "eligo-loadgen-"));
  teardown.add(() => rm(folder, { recursive: true, force: true }));
  // Under root the embedded server runs as another account, which must be able to enter.
  await chmod(folder, 0o755);
  return folder;
}
