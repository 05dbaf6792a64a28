import { type Day, dayOf, EligoError, type Instant, type Study } from "@eligo/schema";

/** When a study can be taken: from the first instant, until just before the second. */
export interface Opening {
  readonly from: Instant;
  readonly until: Instant;
}

export function openingOf({ status, opensAt, closesAt }: Study): Opening {
  if (status !== "active") return { from: Infinity, until: -Infinity };
  return { from: opensAt ? Date.parse(opensAt) : -Infinity, until: closesAt ? Date.parse(closesAt) : Infinity };
}

export function isOpenAt({ from, until }: Opening, now: Instant): boolean {
  return from <= now && now < until;
}

/** Whether it is open at some time of this day or the next. The next counts so that lists are ready for it at midnight. */
export function isOpenAround({ from, until }: Opening, today: Day): boolean {
  return dayOf(from) <= today + 1 && dayOf(until) >= today;
}

export function requireOpeningBeforeClosing({ opensAt, closesAt }: Study, path: string): void {
  if (!opensAt || !closesAt || Date.parse(opensAt) < Date.parse(closesAt)) return;
  throw new EligoError("invalid_request", `The study would close at ${closesAt}, and not open until ${opensAt}.`, {
    path,
    hint: 'closesAt must be after opensAt. To call a study off, set its status to "closed".',
  });
}
