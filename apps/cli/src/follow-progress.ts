import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { EligoError, type ErrorCode, type ErrorDetails } from "@eligo/schema";
import { type Progress, progress } from "./progress.ts";

const stageLabels = {
  reading: "Reading ",
  checking: "Checking",
  comparing: "Comparing",
  storing: "Storing ",
  undoing: "Undoing ",
};

interface ReplyLine<Report> {
  readonly progress?: { readonly stage: keyof typeof stageLabels; readonly share: number };
  readonly report?: Report;
  readonly error?: ErrorDetails & { readonly code: ErrorCode; readonly message: string };
}

/** Quick work shows no bar. */
const quietMs = 1000;

/** Shows the progress of an import or an undo, and returns its report. */
export async function followProgress<Report>(response: Response, work: "import" | "undo"): Promise<Report> {
  const began = performance.now();
  let shown: { stage: string; bar: Progress } | undefined;
  const finishBar = (): void => {
    shown?.bar.update(100);
    shown?.bar.stop();
  };
  try {
    for await (const line of createInterface({ input: Readable.from(response.body ?? []) })) {
      const { progress: step, report, error }: ReplyLine<Report> = JSON.parse(line);
      if (error) throw new EligoError(error.code, error.message, error);
      if (report) {
        finishBar();
        return report;
      }
      if (!step || performance.now() - began < quietMs) continue;
      if (shown?.stage !== step.stage) {
        finishBar();
        shown = { stage: step.stage, bar: progress(stageLabels[step.stage], 100) };
      }
      shown.bar.update(step.share * 100);
    }
  } catch (error) {
    shown?.bar.stop();
    if (error instanceof EligoError) throw error;
  }
  throw new EligoError("unavailable", `The connection ended before the ${work} did.`, {
    hint: "Run the same command again. It carries on from what is already done.",
  });
}
