import { conformanceCases, runConformanceCase, startEligo } from "@eligo/test-support";
import { onTestFinished, test } from "vitest";

test.each(conformanceCases)("$name: $about", async (one) => {
  const eligo = await startEligo({ clock: () => Date.parse(one.now) });
  onTestFinished(eligo.stop);
  await runConformanceCase(one, eligo);
});
