import { type ReactNode, useState } from "react";
import { keepDraft, recallDraft, type StudyFormName, useKeptDraft } from "../shell/drafts.ts";
import { isSame } from "../shell/writes.ts";
import { Notice } from "../ui/states.tsx";
import type { StudyDraft } from "./study-draft.ts";

interface Edits {
  readonly draft: StudyDraft;
  /** Only the settings that differ from the start. */
  readonly edits: Partial<StudyDraft>;
  /** Says so if the form opened with edits from an earlier visit. */
  readonly recalled: ReactNode;
  change(some: Partial<StudyDraft>): void;
  forget(): void;
}

/** What was typed over `start`. The tab keeps it for each form apart, until it is saved or discarded. */
export function useEdits(form: StudyFormName, start: StudyDraft): Edits {
  const edits = useKeptDraft(form) ?? {};
  const [isRecalled, setRecalled] = useState(() => recallDraft(form) !== undefined);

  function change(some: Partial<StudyDraft>): void {
    const differing = Object.entries({ ...recallDraft(form), ...some }).filter(
      ([name, value]) => !isSame(value, start[name as keyof StudyDraft]),
    );
    keepDraft(form, differing.length > 0 ? Object.fromEntries(differing) : undefined);
  }

  function forget(): void {
    keepDraft(form, undefined);
    setRecalled(false);
  }

  const recalled = isRecalled && (
    <Notice tone="info">
      This form has settings that you typed earlier, and that are not saved yet.
      <button type="button" className="small" onClick={forget}>
        Clear them
      </button>
    </Notice>
  );
  return { draft: { ...start, ...edits }, edits, recalled, change, forget };
}
