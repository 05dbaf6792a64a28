import { type ReactNode, use, useEffect, useMemo, useState } from "react";
import { type Question, questionLink, readQuestion } from "../audience/link.ts";
import { BreakdownCard } from "../results/breakdown-card.tsx";
import { CountCard } from "../results/count-card.tsx";
import { FunnelCard } from "../results/funnel-card.tsx";
import { PeopleCard } from "../results/people-card.tsx";
import { go, type Parameters } from "../shell/address.ts";
import { AccessContext } from "../shell/api.ts";
import { useNames } from "../shell/catalogue.ts";
import { keepDraft } from "../shell/drafts.ts";
import { Segments } from "../ui/fields.tsx";
import { counted } from "../ui/format.ts";
import { PageHead } from "../ui/layout.tsx";
import { Notice } from "../ui/states.tsx";
import { Actions } from "./actions.tsx";
import { CurlView, JsonView, SqlView } from "./code-views.tsx";
import { DamagedLink } from "./damaged-link.tsx";
import { TreeEditor } from "./tree-editor.tsx";

const views = { builder: "Builder", json: "JSON", sql: "SQL", curl: "curl" };

export function BuilderPage({ parameters }: { parameters: Parameters }): ReactNode {
  const question = useMemo(() => readQuestion(parameters), [parameters]);
  const [view, setView] = useState<keyof typeof views>("builder");
  const { scope } = use(AccessContext);
  const names = useNames();
  const { imported, ...kept } = parameters;
  const { study, saved, by } = kept;
  useEffect(() => {
    // A study's audience is a detour, which leaves the draft as it was.
    if (question && study === undefined) keepDraft("audience", kept);
  });
  if (!question) return <DamagedLink />;

  const ask = (next: Question): void => go(questionLink(next, kept));
  const unpublished = saved === undefined ? "Who do you need?" : names.audience(saved);
  const title = study === undefined ? unpublished : `The audience of “${names.study(study)}”`;
  return (
    <>
      <PageHead title={title} lead="Add criteria, and watch the exact number of matching participants follow.">
        <Actions question={question} parameters={kept} />
      </PageHead>
      {imported && <Notice tone="good">Imported {counted(Number(imported), "participant")}. They are live.</Notice>}
      <div className="workbench">
        <section className="card padded stack criteria" aria-label="Criteria">
          <div className="row spread">
            <h2>Criteria</h2>
            <Segments label="View" value={view} options={views} onChange={setView} />
          </div>
          {view === "builder" && (
            <TreeEditor question={question} onChange={(criteria) => ask({ ...question, criteria })} />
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
              onChange={(next) => go(questionLink(question, { ...kept, by: next }))}
            />
            {scope === "admin" && <PeopleCard question={question} by={by} />}
          </div>
        </div>
      </div>
    </>
  );
}
