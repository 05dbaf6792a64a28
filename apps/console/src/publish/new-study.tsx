import type { ReactNode } from "react";
import { markStored } from "../audience/drafts.ts";
import { type Question, questionLink } from "../audience/link.ts";
import { go, type Parameters } from "../shell/address.ts";
import { useAction } from "../shell/api.ts";
import { mayHaveHappened } from "../shell/failures.ts";
import { Link } from "../shell/link.tsx";
import { Overtaken } from "../shell/writes.ts";
import { studyLink } from "../studies/links.ts";
import { publishStudy, studyReads } from "../studies/write.ts";
import { PageHead } from "../ui/layout.tsx";
import { Failure, Notice } from "../ui/states.tsx";
import { type Proposal, settleQuotas } from "./forecast.ts";
import { faultIn, idOf, type StudyDraft, settingsOf } from "./study-draft.ts";
import { StudyForm } from "./study-form.tsx";
import { useEdits } from "./use-edits.tsx";

interface Props {
  readonly start: StudyDraft;
  readonly question: Question;
  readonly parameters: Parameters;
}

interface Attempt {
  readonly id: string;
  readonly proposal: Proposal;
  readonly isRetry: boolean;
}

export function NewStudy({ start, question, parameters }: Props): ReactNode {
  const { criteria } = question;
  const { copy } = parameters;
  const { draft, recalled, change, forget } = useEdits(copy === undefined ? "study new" : `study copy ${copy}`, start);
  const publish = useAction(async (client, { id, proposal, isRetry }: Attempt) => {
    const fault = faultIn(draft);
    if (fault) throw new Error(fault);
    const quotas = await settleQuotas(client, proposal);
    return publishStudy(client, id, { ...settingsOf(draft), quotas, criteria }, isRetry);
  }, studyReads);

  // Until a reply says what came of it, the draft keeps the id that was sent. So no retry can make a second study.
  function send(proposal: Proposal): void {
    const attempt = { id: idOf(draft).trim(), proposal, isRetry: draft.sentAs !== undefined };
    change({ sentAs: attempt.id });
    publish.mutate(attempt, {
      onSuccess({ id }) {
        go(studyLink(id));
        forget();
        markStored(criteria);
      },
      onError: (error) => attempt.isRetry || mayHaveHappened(error) || change({ sentAs: undefined }),
    });
  }

  const { error, isPending, variables } = publish;
  const isTaken = error instanceof Overtaken && variables !== undefined;
  const outcome = (
    <>
      {error && <Failure error={error} />}
      {isTaken && <a href={studyLink(variables.id)}>Open the study “{variables.id}”</a>}
      {draft.sentAs !== undefined && !isPending && !isTaken && (
        <Notice tone="warn">
          Your last try may have published it. Choose Publish again to make sure: that cannot make a second study.
        </Notice>
      )}
      {draft.sentAs !== undefined && isTaken && (
        <button type="button" className="link" onClick={() => change({ sentAs: undefined })}>
          I want a second study, under another id
        </button>
      )}
    </>
  );
  return (
    <>
      <PageHead title="Publish a study" lead="Set its places and quotas, and see whether the panel can fill them." />
      {recalled}
      <StudyForm
        criteria={criteria}
        activeWithinDays={question.activeWithinDays ?? undefined}
        draft={draft}
        audienceLink={<Link to={questionLink(question, parameters)}>Change the audience</Link>}
        outcome={outcome}
        isSending={isPending}
        onChange={change}
        onSubmit={send}
      />
    </>
  );
}
