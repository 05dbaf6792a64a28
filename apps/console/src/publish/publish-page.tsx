import type { Study } from "@eligo/client";
import { type ReactNode, useMemo, useState } from "react";
import { type Question, questionLink, readQuestion } from "../audience/link.ts";
import { DamagedLink } from "../builder/damaged-link.tsx";
import type { Parameters } from "../shell/address.ts";
import { useRead } from "../shell/api.ts";
import { forgetDrafts, keepDraft, recallDraft } from "../shell/drafts.ts";
import { Link } from "../shell/link.tsx";
import { PageHead } from "../ui/layout.tsx";
import { Failure, Loading, Notice } from "../ui/states.tsx";
import { blankDraft, draftOf, type StudyDraft } from "./study-draft.ts";
import { StudyForm } from "./study-form.tsx";

/** Publishes the audience in the address, or with an `id` edits that study's settings. */
export function PublishPage({ parameters }: { parameters: Parameters }): ReactNode {
  const question = useMemo(() => readQuestion(parameters), [parameters]);
  if (parameters.id !== undefined) return <PublishedStudy key={parameters.id} id={parameters.id} />;
  return question ? <NewStudy question={question} /> : <DamagedLink />;
}

function NewStudy({ question }: { question: Question }): ReactNode {
  const [draft, setDraft] = useState(() => recallDraft("study") ?? blankDraft);
  const [isRecalled, setRecalled] = useState(draft !== blankDraft);

  function change(next: StudyDraft): void {
    setDraft(next);
    keepDraft("study", next);
  }

  function clear(): void {
    setDraft(blankDraft);
    setRecalled(false);
    forgetDrafts("study");
  }

  return (
    <>
      <PageHead title="Publish a study" lead="Set its places and quotas, and see whether the panel can fill them." />
      {isRecalled && (
        <Notice tone="info">
          These settings are from a draft that is not published yet.
          <button type="button" className="small" onClick={clear}>
            Clear them
          </button>
        </Notice>
      )}
      <StudyForm
        criteria={question.criteria}
        activeWithinDays={question.activeWithinDays ?? undefined}
        draft={draft}
        audienceLink={<Link to={questionLink(question)}>Change the audience</Link>}
        onChange={change}
      />
    </>
  );
}

function PublishedStudy({ id }: { id: string }): ReactNode {
  const study = useRead(["study-to-edit", id], (client) => client.getStudy(id), { staleTime: Infinity });
  if (study.data) return <Edit study={study.data} />;
  return study.error ? <Failure error={study.error} retry={study.refetch} /> : <Loading />;
}

function Edit({ study }: { study: Study }): ReactNode {
  const [draft, setDraft] = useState(() => draftOf(study));
  return (
    <>
      <PageHead
        title={`The settings of “${study.name || study.id}”`}
        lead="A change applies at once. Those who have started keep their places."
      />
      <StudyForm criteria={study.criteria} published={study} draft={draft} onChange={setDraft} />
    </>
  );
}
