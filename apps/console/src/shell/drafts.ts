import { useSyncExternalStore } from "react";
import type { StudyDraft } from "../publish/study-draft.ts";
import type { Parameters } from "./address.ts";

/** Unfinished work, kept in this tab while its page is left, and across a reload. */
interface Drafts {
  /** What was in the builder, the latest first. */
  readonly audiences: readonly AudienceDraft[];
  /** The versions that this tab wrote. */
  readonly ownVersions: readonly string[];
  /** What was typed into the form of a new study, of a study's copy, or of a study's settings. */
  readonly [form: StudyFormName]: Partial<StudyDraft>;
}

export type StudyFormName = `study ${string}`;

export interface AudienceDraft {
  readonly workId: string;
  readonly parameters: Parameters;
  /** False if it is stored just as it stands, or blank. */
  readonly isUnsaved: boolean;
}

/** The browser's storage is small, and may refuse a very long list of ids. */
const inMemory = new Map<keyof Drafts, unknown>();
const listeners = new Set<() => void>();

const storedName = (name: keyof Drafts): string => `eligo-draft-${name}`;

export function recallDraft<Name extends keyof Drafts>(name: Name): Drafts[Name] | undefined {
  if (!inMemory.has(name))
    inMemory.set(name, JSON.parse(sessionStorage.getItem(storedName(name)) ?? "null") ?? undefined);
  return inMemory.get(name) as Drafts[Name] | undefined;
}

export function useKeptDraft<Name extends keyof Drafts>(name: Name): Drafts[Name] | undefined {
  return useSyncExternalStore(subscribe, () => recallDraft(name));
}

/** `undefined` forgets it. */
export function keepDraft<Name extends keyof Drafts>(name: Name, draft: Drafts[Name] | undefined): void {
  inMemory.set(name, draft);
  sessionStorage.removeItem(storedName(name));
  try {
    if (draft) sessionStorage.setItem(storedName(name), JSON.stringify(draft));
  } catch {
    // It then lasts until the page is reloaded.
  }
  for (const listener of listeners) listener();
}

/** Empties the tab's storage, the key included. */
export function forgetEverything(): void {
  inMemory.clear();
  sessionStorage.clear();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}
