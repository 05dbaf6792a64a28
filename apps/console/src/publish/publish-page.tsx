import { type ReactNode, useMemo } from "react";
import { type Question, readQuestion } from "../audience/link.ts";
import { DamagedLink } from "../builder/damaged-link.tsx";
import type { Parameters } from "../shell/address.ts";
import { useRead } from "../shell/api.ts";
import { readStudies } from "../shell/catalogue.ts";
import { Failure, Loading } from "../ui/states.tsx";
import { NewStudy } from "./new-study.tsx";
import { conflictsOf } from "./pool.ts";
import { blankDraft, draftOf, type StudyDraft } from "./study-draft.ts";
import { StudySettings } from "./study-settings.tsx";

/**
 * Publishes the audience in the address, with the settings of another study if it is a `copy`. With an `id` it edits that
 * study's settings.
 */
export function PublishPage({ parameters }: { parameters: Parameters }): ReactNode {
  const { id, copy } = parameters;
  const question = useMemo(() => readQuestion(parameters), [parameters]);
  if (id !== undefined) return <PublishedStudy key={id} id={id} />;
  if (!question) return <DamagedLink />;
  if (copy !== undefined) return <Copy key={copy} id={copy} question={question} parameters={parameters} />;
  return <NewStudy start={blankDraft} question={question} parameters={parameters} />;
}

function PublishedStudy({ id }: { id: string }): ReactNode {
  const study = useRead(["study-to-edit", id], (client) => client.getStudy(id), { staleTime: Infinity });
  if (study.data) return <StudySettings opened={study.data} />;
  return study.error ? <Failure error={study.error} retry={study.refetch} /> : <Loading />;
}

function Copy({ id, ...rest }: { id: string; question: Question; parameters: Parameters }): ReactNode {
  const start = useRead(
    ["study-to-copy", id],
    async (client): Promise<StudyDraft> => {
      const [study, all] = await Promise.all([client.getStudy(id), readStudies(client)]);
      // The studies that exclude the original do not know of the copy, so the copy has to name them.
      const excludes = conflictsOf(id, study.excludes, all);
      return { ...draftOf(study), name: `${study.name || id} (copy)`, status: "active", excludes };
    },
    { staleTime: Infinity },
  );
  if (start.data) return <NewStudy start={start.data} {...rest} />;
  return start.error ? <Failure error={start.error} retry={start.refetch} /> : <Loading />;
}
