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
  let began: number | undefined;
  return {
    update(done, total = expected) {
      const seconds = ((performance.now() - (began ?? performance.now())) / 1000) * (total / done - 1);
      const left =
        done > 0 && seconds >= 5
          ? `, ${seconds < 100 ? `${Math.round(seconds)} s` : `${Math.round(seconds / 60)} min`} left`
          : "";
      if (began === undefined) bar.start(total, done, { left });
      began ??= performance.now();
      bar.setTotal(Math.max(total, done));
      bar.update(done, { left });
    },
    stop: () => bar.stop(),
  };
}
