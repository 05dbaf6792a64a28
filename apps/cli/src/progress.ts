import cliProgress from "cli-progress";

export interface Progress {
  update(done: number, total?: number): void;
  stop(): void;
}

/** A bar on standard error, or a line every two seconds where that is not a terminal. It appears on the first update. */
export function progress(label: string, expected = 1): Progress {
  const bar = new cliProgress.SingleBar({
    format: `${label} {bar} {percentage}%, {eta_formatted} left`,
    // Until something is done there is no rate, and the library gives a code in place of a time.
    formatTime: (time, ...rest) => (Number.isFinite(time) ? cliProgress.Format.TimeFormat(time, ...rest) : "?"),
    barsize: 24,
    noTTYOutput: true,
    notTTYSchedule: 2000,
    emptyOnZero: true,
  });
  let isShown = false;
  return {
    update(done, total = expected) {
      if (!isShown) bar.start(total, done);
      isShown = true;
      bar.setTotal(Math.max(total, done));
      bar.update(done);
    },
    stop: () => bar.stop(),
  };
}
