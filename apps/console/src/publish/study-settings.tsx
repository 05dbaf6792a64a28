import type { Study, StudyFields } from "@eligo/client";
import type { ReactNode } from "react";
import { go } from "../shell/address.ts";
import { useAction } from "../shell/api.ts";
import { useNames } from "../shell/catalogue.ts";
import { isSame } from "../shell/writes.ts";
import { changesIn } from "../studies/changes.ts";
import { studyLink } from "../studies/links.ts";
import { useOvertaker } from "../studies/use-overtaker.ts";
import { changeStudy, studyReads } from "../studies/write.ts";
import { PageHead } from "../ui/layout.tsx";
import { Failure, Notice } from "../ui/states.tsx";
import { type Proposal, settleQuotas } from "./forecast.ts";
import { draftOf, faultIn, type StudyDraft, settingsOf } from "./study-draft.ts";
import { StudyForm } from "./study-form.tsx";
import { useEdits } from "./use-edits.tsx";

/** Only the settings that were edited are sent. If someone else saves first, the edits move onto their version. */
export function StudySettings({ opened }: { opened: Study }): ReactNode {
  const { id } = opened;
  const names = useNames();
  const save = useAction(async (client, proposal: Proposal): Promise<unknown> => {
    const fault = faultIn(draft);
    if (fault) throw new Error(fault);
    const fields = {
      ...changedSettings(draft, study),
      ...(edits.quotas && { quotas: await settleQuotas(client, proposal) }),
    };
    return Object.keys(fields).length > 0 && changeStudy(client, study, fields);
  }, studyReads);
  const study: Study = useOvertaker(save.error) ?? opened;
  const { draft, edits, recalled, change, forget } = useEdits(`study settings ${id}`, draftOf(study));

  function leave(): void {
    go(studyLink(id));
    forget();
  }

  const outcome = (
    <>
      {save.error && <Failure error={save.error} />}
      {study !== opened && (
        <Notice tone="warn">
          <div>
            The form now has their changes, except where you edited the same setting. Check it, and save again.
            <ul className="reasons">
              {changesIn(study, opened, names).map((line) => (
                <li key={line}>{line}</li>
              ))}
            </ul>
          </div>
        </Notice>
      )}
    </>
  );
  return (
    <>
      <PageHead
        title={`The settings of “${study.name || id}”`}
        lead="A change applies at once. Those who have started keep their places."
      />
      {recalled}
      <StudyForm
        criteria={study.criteria}
        published={study}
        draft={draft}
        outcome={outcome}
        isSending={save.isPending}
        onChange={change}
        onSubmit={(proposal) => save.mutate(proposal, { onSuccess: leave })}
      >
        <button type="button" disabled={save.isPending} onClick={leave}>
          Discard
        </button>
      </StudyForm>
    </>
  );
}

function changedSettings(draft: StudyDraft, study: Study): Partial<StudyFields> {
  const stored: Partial<StudyFields> = settingsOf(draftOf(study));
  return Object.fromEntries(
    Object.entries(settingsOf(draft)).filter(([name, value]) => !isSame(value, stored[name as keyof StudyFields])),
  );
}
