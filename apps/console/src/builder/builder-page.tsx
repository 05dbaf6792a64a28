import { type ReactNode, use, useEffect, useMemo, useState } from "react";
import { noteAudience } from "../audience/drafts.ts";
import { type Question, questionLink, readQuestion } from "../audience/link.ts";
import { everybody } from "../audience/tree.ts";
import { ImportedNotice } from "../imports/imported-notice.tsx";
import { BreakdownCard } from "../results/breakdown-card.tsx";
import { CountCard } from "../results/count-card.tsx";
import { FunnelCard } from "../results/funnel-card.tsx";
import { PeopleCard } from "../results/people-card.tsx";
import { OpenVersion } from "../saved/open-version.tsx";
import { go, type Parameters, useAddress } from "../shell/address.ts";
import { AccessContext } from "../shell/api.ts";
import { useNames } from "../shell/catalogue.ts";
import { Segments } from "../ui/fields.tsx";
import { PageHead } from "../ui/layout.tsx";
import { Actions } from "./actions.tsx";
import { CurlView, JsonView, SqlView } from "./code-views.tsx";
import { DamagedLink } from "./damaged-link.tsx";
import { TreeEditor } from "./tree-editor.tsx";
import { useIsUnsaved } from "./use-is-unsaved.ts";

const views = { builder: "Builder", json: "JSON", sql: "SQL", curl: "curl" };

/**
 * The address may also name what the audience began as: a `saved` audience or a `study`, each with its `version`, or the
 * study that is being made a `copy` of.
 */
export function BuilderPage({ parameters }: { parameters: Parameters }): ReactNode {
  const question = useMemo(() => readQuestion(parameters), [parameters]);
  return question ? <Builder question={question} parameters={parameters} /> : <DamagedLink />;
}

function Builder({ question, parameters }: { question: Question; parameters: Parameters }): ReactNode {
  const [view, setView] = useState<keyof typeof views>("builder");
  const { scope } = use(AccessContext);
  const { workId } = useAddress();
  const names = useNames();
  const { imported } = parameters;
  const kept: Parameters = useMemo(() => ({ ...parameters, imported: undefined }), [parameters]);
  const { study, saved, by } = kept;
  const isUnsaved = useIsUnsaved(question.criteria, kept);
  useEffect(() => {
    if (isUnsaved !== undefined) noteAudience({ workId, parameters: kept, isUnsaved });
  }, [workId, kept, isUnsaved]);

  const edit = (link: string): void => go(link, workId);
  const ask = (next: Question): void => edit(questionLink(next, kept));
  // Whatever is built next is another audience, and must not be saved over the one that was open.
  const clear = (): void =>
    edit(questionLink({ ...question, criteria: everybody }, saved === undefined ? kept : { by }));
  const unpublished = saved === undefined ? "Who do you need?" : names.audience(saved);
  const title = study === undefined ? unpublished : `The audience of “${names.study(study)}”`;
  return (
    <>
      <PageHead title={title} lead="Add criteria, and watch the exact number of matching participants follow.">
        <Actions question={question} parameters={kept} />
      </PageHead>
      {saved !== undefined && (
        <OpenVersion id={saved} question={question} parameters={kept} isEdited={isUnsaved === true} onDiscard={edit} />
      )}
      {imported && scope === "admin" && <ImportedNotice importId={imported} />}
      <div className="workbench">
        <section className="card padded stack criteria" aria-label="Criteria">
          <div className="row spread">
            <h2>Criteria</h2>
            <Segments label="View" value={view} options={views} onChange={setView} />
          </div>
          {view === "builder" && (
            <TreeEditor question={question} onChange={(criteria) => ask({ ...question, criteria })} onClear={clear} />
          )}
          {view === "json" && <JsonView question={question} onChange={ask} />}
          {view === "sql" && <SqlView question={question} />}
          {view === "curl" && <CurlView question={question} />}
        </section>
        <div className="stack results">
          <CountCard question={question} onChange={ask} />
          <div className="stack insights">
            <FunnelCard question={question} />
            <BreakdownCard
              question={question}
              by={by}
              onChange={(next) => edit(questionLink(question, { ...kept, by: next }))}
            />
            {scope === "admin" && <PeopleCard question={question} by={by} />}
          </div>
        </div>
      </div>
    </>
  );
}
