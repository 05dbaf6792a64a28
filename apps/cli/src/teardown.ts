type Step = () => unknown;

/** Undoes what was started, last first. A step that fails does not keep the others from running. */
export class Teardown {
  private readonly steps: Step[] = [];

  add(step: Step): void {
    this.steps.push(step);
  }

  async run(): Promise<void> {
    const failures: unknown[] = [];
    for (let step = this.steps.pop(); step; step = this.steps.pop()) {
      await Promise.resolve()
        .then(step)
        .catch((error) => failures.push(error));
    }
    if (failures.length > 0) throw failures[0];
  }
}

/** Runs a command, and tears down when it ends, fails or is interrupted. */
export async function withTeardown(work: (teardown: Teardown) => Promise<void>): Promise<void> {
  const teardown = new Teardown();
  let stopping: Promise<void> | undefined;
  const interrupt = (): void => {
    stopping ??= teardown.run().finally(() => process.exit(130));
  };
  process.on("SIGINT", interrupt).on("SIGTERM", interrupt);
  try {
    await work(teardown);
  } finally {
    stopping ??= teardown.run();
    await stopping;
  }
}
