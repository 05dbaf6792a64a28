import type { Study, StudyFields, StudyStatus } from "@eligo/client";
import { idFrom } from "../ui/ids.ts";
import { draftOfQuota, type QuotaDraft } from "./quota-draft.ts";

/** A study's settings as the form holds them. Numbers are the text that was typed. */
export interface StudyDraft {
  readonly name: string;
  /** Until one is typed, the id follows the name. */
  readonly id?: string;
  /** The id under which it was sent, until a reply says whether it is published. */
  readonly sentAs?: string;
  readonly status: StudyStatus;
  readonly places: string;
  readonly minutes: string;
  readonly excludes: readonly string[];
  readonly quotas: readonly QuotaDraft[];
}

export const blankDraft: StudyDraft = { name: "", status: "active", places: "", minutes: "", excludes: [], quotas: [] };

export function draftOf({ name, status, places, timeLimitSeconds, excludes, quotas }: Study): StudyDraft {
  return {
    name: name ?? "",
    status,
    places: String(places ?? ""),
    minutes: timeLimitSeconds === null ? "" : String(Number((timeLimitSeconds / 60).toFixed(3))),
    excludes,
    quotas: quotas.map(draftOfQuota),
  };
}

export function idOf({ sentAs, id, name }: StudyDraft): string {
  return sentAs ?? id ?? idFrom(name);
}

export function placesOf({ places }: Pick<StudyDraft, "places">): number | null {
  return places === "" ? null : Number(places);
}

/** Everything but the criteria, and the quotas, whose shares may have to be counted first. */
export function settingsOf(draft: StudyDraft): Omit<StudyFields, "criteria" | "quotas"> {
  const { name, status, minutes, excludes } = draft;
  const timeLimitSeconds = minutes === "" ? null : Math.round(Number(minutes) * 60);
  return { name: name.trim() || null, status, places: placesOf(draft), timeLimitSeconds, excludes };
}

/** What must be put right before the places can be worked out. */
export function faultIn(draft: Pick<StudyDraft, "places" | "quotas">): string | undefined {
  const places = placesOf(draft);
  if (places !== null && !isWhole(places)) return "The number of places must be a whole number.";
  if (places === null && draft.quotas.some(({ sizing }) => sizing !== "places"))
    return "Give the number of places, so that the quotas can share them out.";
  for (const { id, name, sizing, cells } of draft.quotas) {
    if ((sizing === "places" || sizing === "shares") && cells.some(({ amount }) => amount === ""))
      return `Give every cell of “${name || id}” a number. It may be 0.`;
    const amounts = cells.map(({ amount }) => Number(amount));
    if (sizing === "places" && !amounts.every(isWhole)) return `The places of “${name || id}” must be whole numbers.`;
    if (sizing === "shares" && (amounts.some((share) => share < 0) || amounts.every((share) => share === 0)))
      return `The shares of “${name || id}” cannot be negative, and one must be above 0.`;
  }
  return undefined;
}

function isWhole(number: number): boolean {
  return Number.isInteger(number) && number >= 0 && number < 2 ** 31;
}
