import { type Db, readSetting } from "@eligo/database";
import type { Shape } from "../panel/shape.ts";
import type { Key } from "./keys.ts";

export interface LoadPlan {
  readonly kind: "demo" | "loadgen";
  readonly shape: Shape;
  readonly withEvents: boolean;
}

/** The `loadgen` setting. It changes in the same transaction as the rows, so a load resumes where it stopped. */
export interface LoadState extends LoadPlan {
  readonly next: "participants" | "keys" | "nothing";
  readonly participants: number;
  readonly keys: readonly Key[];
}

/** Missing if no panel was generated into this database. */
export async function readLoadState(db: Db): Promise<LoadState | undefined> {
  const text = await readSetting(db, "loadgen");
  return text === undefined ? undefined : JSON.parse(text);
}

export async function isPartlyLoaded(db: Db): Promise<boolean> {
  const state = await readLoadState(db);
  return state !== undefined && state.next !== "nothing";
}
