export interface TimeAgo {
  readonly amount: number;
  readonly unit: "day" | "week" | "month" | "year";
}

/** Splits a date end such as "90 DAYS" for display. The service decides which day it is. */
export function readTimeAgo(end: string): TimeAgo | undefined {
  const [, amount, unit] = /^\s*(\d+) +(day|week|month|year)/.exec(end.toLowerCase()) ?? [];
  return unit ? { amount: Number(amount), unit: unit as TimeAgo["unit"] } : undefined;
}

export function writeTimeAgo({ amount, unit }: TimeAgo): string {
  return `${amount} ${unit.toUpperCase()}S`;
}
