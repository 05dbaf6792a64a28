import { linkTo } from "../shell/address.ts";

/** The reads that a write to a study outdates. */
export const studyReads = ["studies", "study", "eligible"];

export const changedMeanwhile = "Someone changed this study in the meantime. Open it again, and redo your change.";

export function studyLink(id: string): string {
  return linkTo("studies", { id });
}
