import type { Audience } from "@eligo/client";
import { linkTo, type Parameters } from "../shell/address.ts";
import { type AudienceDraft, keepDraft, recallDraft, useKeptDraft } from "../shell/drafts.ts";

// Opening one audience never discards another. The tab keeps each that is unsaved, and the last one that was open.

const mostKept = 20;

export function noteAudience(draft: AudienceDraft): void {
  const { workId, parameters, isUnsaved } = draft;
  const isSameWork = (other: AudienceDraft): boolean =>
    other.workId === workId ||
    (["criteria", "saved", "study", "copy"] as const).every((name) => other.parameters[name] === parameters[name]);
  const others = kept().filter((other) => !isSameWork(other));
  // A look at something that is stored does not take the place of the work in hand.
  const inHand = latestAudience();
  const isBesideWork = parameters.saved !== undefined && inHand?.isUnsaved && !isSameWork(inHand);
  if (belongsToStudy(parameters)) keepDraft("audiences", isUnsaved ? [draft, ...others] : others);
  else if (!isUnsaved && isBesideWork) keepDraft("audiences", others);
  else keepDraft("audiences", [draft, ...others.filter((other) => other.isUnsaved)].slice(0, mostKept));
}

/** These criteria are stored now, in a saved audience or a study. */
export function markStored(criteria: Audience): void {
  const text = JSON.stringify(criteria);
  keepDraft(
    "audiences",
    kept().map((draft) => (draft.parameters.criteria === text ? { ...draft, isUnsaved: false } : draft)),
  );
}

export function discardAudience(workId: string): void {
  keepDraft(
    "audiences",
    kept().filter((draft) => draft.workId !== workId),
  );
}

export function useUnsavedAudiences(): AudienceDraft[] {
  return (useKeptDraft("audiences") ?? []).filter(({ isUnsaved }) => isUnsaved);
}

/** What the builder returns to. */
export function latestAudience(): AudienceDraft | undefined {
  return kept().find(({ parameters }) => !belongsToStudy(parameters));
}

export function useBuilderLink(): string {
  useKeptDraft("audiences");
  return linkTo("audience", latestAudience()?.parameters);
}

function belongsToStudy({ study, copy }: Parameters): boolean {
  return study !== undefined || copy !== undefined;
}

function kept(): readonly AudienceDraft[] {
  return recallDraft("audiences") ?? [];
}
