import { type ReactNode, useMemo, useState } from "react";
import { type Question, questionLink, readQuestion } from "../audience/link.ts";
import { BreakdownCard } from "../results/breakdown-card.tsx";
import { CountCard } from "../results/count-card.tsx";
import { FunnelCard } from "../results/funnel-card.tsx";
import { go, linkTo, type Parameters } from "../shell/address.ts";
import { Segments } from "../ui/fields.tsx";
import { counted } from "../ui/format.ts";
import { PageHead } from "../ui/layout.tsx";
import { Empty, Notice } from "../ui/states.tsx";
import { Actions } from "./actions.tsx";
import { CurlView, JsonView, SqlView } from "./code-views.tsx";
import { TreeEditor } from "./tree-editor.tsx";

const views = { builder: "Builder", json: "JSON", sql: "SQL", curl: "curl" };

export function BuilderPage({ parameters }: { parameters: Parameters }): ReactNode {
  const question = useMemo(() => readQuestion(parameters), [parameters]);
  const [view, setView] = useState<keyof typeof views>("builder");
  if (!question) return <DamagedLink />;

  const { imported, ...kept } = parameters;
  const { study, version, by } = kept;
  const ask = (next: Question): void => go(questionLink(next, kept));
  return (
    <>
      <PageHead
        title={study === undefined ? "Who do you need?" : "Edit a study’s audience"}
        lead="Add criteria, and watch the exact number of matching participants follow."
      >
        <Actions question={question} editing={study === undefined ? undefined : { study, version: Number(version) }} />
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
          </div>
        </div>
      </div>
    </>
  );
}

function DamagedLink(): ReactNode {
  return (
    <div className="card">
      <Empty icon="funnel" title="This link does not hold a whole audience">
        <p>It may have been cut short on its way. Ask for it again, or for the audience’s JSON.</p>
        <a className="button primary" href={linkTo("audience")}>
          Start a new audience
        </a>
      </Empty>
    </div>
  );
}
