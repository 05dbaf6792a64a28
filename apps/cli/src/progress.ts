import cliProgress from "cli-progress";

export interface Progress {
  update(done: number, total?: number): void;
  stop(): void;
}

/** A bar on standard error, or a line every two seconds where that is not a terminal. It appears on the first update. */
export function progress(label: string, expected = 1): Progress {
  const bar = new cliProgress.SingleBar({
    format: `${label} {bar} {percentage}%{left}`,
    barsize: 24,
    noTTYOutput: true,
    notTTYSchedule: 2000,
    emptyOnZero: true,
  });
  // Work that resumes begins part-way.
  let first: { readonly at: number; readonly done: number } | undefined;
  return {
    update(done, total = expected) {
      if (!first) bar.start(total, done, { left: "" });
      first ??= { at: performance.now(), done };
      const seconds = (((performance.now() - first.at) / 1000) * (total - done)) / (done - first.done);
      bar.setTotal(Math.max(total, done));
      bar.update(done, { left: timeLeft(seconds) });
    },
    stop: () => bar.stop(),
  };
}

function timeLeft(seconds: number): string {
  if (!Number.isFinite(seconds) || seconds < 5) return "";
  return seconds < 100 ? `, ${Math.round(seconds)} s left` : `, ${Math.round(seconds / 60)} min left`;
}
