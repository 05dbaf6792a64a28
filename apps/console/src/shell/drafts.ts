import type { StudyDraft } from "../publish/study-draft.ts";
import type { Parameters } from "./address.ts";

/** Unfinished work, kept in this tab while its page is left, and across a reload. */
interface Drafts {
  readonly audience: Parameters;
  readonly study: StudyDraft;
}

/** The browser's storage is small, and may refuse a very long list of ids. */
const inMemory = new Map<keyof Drafts, unknown>();

const storedName = (name: keyof Drafts): string => `eligo-draft-${name}`;

export function recallDraft<Name extends keyof Drafts>(name: Name): Drafts[Name] | undefined {
  return (inMemory.get(name) ?? JSON.parse(sessionStorage.getItem(storedName(name)) ?? "null") ?? undefined) as
    | Drafts[Name]
    | undefined;
}

export function keepDraft<Name extends keyof Drafts>(name: Name, draft: Drafts[Name]): void {
  inMemory.set(name, draft);
  try {
    sessionStorage.setItem(storedName(name), JSON.stringify(draft));
  } catch {
    sessionStorage.removeItem(storedName(name));
  }
}

export function forgetDrafts(...names: (keyof Drafts)[]): void {
  for (const name of names) {
    inMemory.delete(name);
    sessionStorage.removeItem(storedName(name));
  }
}
