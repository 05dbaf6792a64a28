import type { ImportOptions, ImportProgress, ImportReport } from "@eligo/survey-reader";
import { type ReactNode, use, useId, useState } from "react";
import { latestAudience } from "../audience/drafts.ts";
import { go, linkTo } from "../shell/address.ts";
import { AccessContext, useAction, useRead } from "../shell/api.ts";
import { counted } from "../ui/format.ts";
import { Empty, Failure, MayHaveHappened, Warnings } from "../ui/states.tsx";
import { ColumnTable } from "./column-table.tsx";
import { correctColumn, joinBoxes } from "./corrections.ts";
import { JoinOffers } from "./join-offers.tsx";
import { JoinRun } from "./join-run.tsx";
import { plainWarnings } from "./plain-words.ts";
import { ReadingOptions } from "./reading-options.tsx";
import { type Recalled, RecallNotice } from "./recall-notice.tsx";
import { sendFile } from "./requests.ts";

const stages = {
  reading: "Reading the file",
  checking: "Checking the rows",
  comparing: "Comparing the rows with the panel",
  storing: "Storing the rows",
};

/** What the service would make of a file. Each correction is another dry run, so the plan shown is the one that runs. */
export function Plan({ file }: { file: File }): ReactNode {
  const { scope } = use(AccessContext);
  const id = useId();
  const [corrections, setCorrections] = useState<readonly ImportOptions[]>([]);
  const correct = (next: ImportOptions): void => setCorrections([...corrections, next]);
  const corrected = corrections.at(-1);
  const [progress, setProgress] = useState<ImportProgress>();
  const plan = useRead(
    ["plan", id, corrected ?? {}],
    (client) => sendFile(client, file, { ...corrected, dryRun: true }, setProgress),
    { keepLast: true, staleTime: Infinity },
  );
  // An unfinished import of this file goes on with its own options.
  const options = corrected ?? plan.data?.options ?? {};

  // The corrections of an earlier import are made once, as the first that can be undone.
  const [recalled, setRecalled] = useState<Recalled>();
  if (!recalled && !corrected && plan.data?.recalled) {
    setRecalled(plan.data.recalled);
    setCorrections([plan.data.recalled.options]);
  }

  const store = useAction((client) => sendFile(client, file, options, setProgress), ["filters", "imports"]);
  const isBusy = plan.isFetching || store.isPending;
  const failure = plan.error ?? store.error;

  function confirm(): void {
    setProgress(undefined);
    store.mutate(undefined, {
      onSuccess: (report) => scope === "admin" && onlyAdds(report) && go(builderLink(report)),
    });
  }

  if (store.data) return <Outcome report={store.data} />;
  return (
    <>
      <section className="card padded stack" aria-label="Plan">
        <div className="row spread">
          <div className="grow import">
            <h2>{file.name}</h2>
            {plan.data && <p className="muted">{summary(plan.data)}</p>}
            {plan.data && <p aria-busy={plan.isPlaceholderData}>{plan.data.summary}</p>}
          </div>
          <div className="row">
            {corrected && (
              <button type="button" disabled={store.isPending} onClick={() => setCorrections(corrections.slice(0, -1))}>
                Undo the last correction
              </button>
            )}
            <button
              type="button"
              className="primary"
              disabled={isBusy || !plan.data || isIdle(plan.data)}
              onClick={confirm}
            >
              {plan.data ? confirmation(plan.data) : "Import"}
            </button>
          </div>
        </div>
        {(store.isPending || plan.isPending) && (
          <label className="field">
            {progress ? stages[progress.stage] : "Sending the file"}
            <progress value={progress?.share} />
          </label>
        )}
        {failure && <Failure error={failure} retry={plan.error ? plan.refetch : confirm} />}
        <MayHaveHappened error={store.error} />
        <Warnings warnings={plainWarnings(plan.data?.warnings ?? [])} />
        <fieldset className="stack" disabled={store.isPending}>
          {recalled && plan.data && (
            <RecallNotice
              recalled={recalled}
              report={plan.data}
              isApplied={corrections[0] === recalled.options}
              onChange={(applies) => setCorrections(applies ? [recalled.options] : [])}
            />
          )}
          {plan.data && <JoinOffers report={plan.data} onJoin={(boxes) => correct(joinBoxes(options, boxes))} />}
          {plan.data && <JoinRun columns={plan.data.columns} onJoin={(boxes) => correct(joinBoxes(options, boxes))} />}
          <ReadingOptions options={options} detected={plan.data?.file} onChange={correct} />
        </fieldset>
      </section>
      {plan.data && (
        <fieldset className="card" disabled={store.isPending} aria-busy={plan.isPlaceholderData}>
          <ColumnTable
            report={plan.data}
            onCorrect={(index, change) => correct(correctColumn(options, index, change))}
          />
        </fieldset>
      )}
    </>
  );
}

function Outcome({ report }: { report: ImportReport }): ReactNode {
  const { scope } = use(AccessContext);
  const { rows, duplicates, dropped, summary, warnings } = report;
  // The plan had rows to store, so they came in since: by a try whose reply was lost, or from another window.
  const wasStoredMeanwhile = isIdle(report) && duplicates > 0;
  return (
    <div className="card">
      <Empty icon="tick" title={dropped === rows ? "Nothing was imported" : "The import has finished"}>
        <p>{wasStoredMeanwhile ? "An earlier try had stored all of its rows, and none was stored twice." : summary}</p>
        {!wasStoredMeanwhile && <Warnings warnings={plainWarnings(warnings)} />}
        {scope === "admin" && (
          <a className="button primary" href={builderLink(report)}>
            Build an audience
          </a>
        )}
      </Empty>
    </div>
  );
}

function isIdle({ rows, duplicates, dropped, resumes }: ImportReport): boolean {
  return duplicates + dropped === rows && !resumes;
}

/** Whether "imported" says all that there is to say. Any other outcome is shown in full. */
function onlyAdds({ duplicates, dropped, deleted, created, answers }: ImportReport): boolean {
  return duplicates + dropped + deleted + answers.replaced + answers.outdated === 0 && created + answers.added > 0;
}

function confirmation(report: ImportReport): string {
  if (report.resumes) return "Finish the import";
  return isIdle(report) ? "Nothing to import" : `Import ${counted(report.participants - report.erased, "participant")}`;
}

function summary({ rows, columns, file }: ImportReport): string {
  const filters = new Set(columns.filter(({ role }) => role === "answer").map(({ filterId }) => filterId));
  return [
    file.format.toUpperCase(),
    counted(rows, "row"),
    `${counted(columns.length, "column")} make ${counted(filters.size, "filter")}`,
  ].join(" · ");
}

/** Rows that carry their own dates may be older than the usual activity window, which would hide them. */
function builderLink(report: ImportReport): string {
  const { importId, columns } = report;
  const answers = columns.filter(({ role, answered }) => role === "answer" && answered > 0);
  return linkTo("audience", {
    ...latestAudience()?.parameters,
    imported: onlyAdds(report) ? importId : undefined,
    by: (answers.find(({ dataType }) => dataType === "string") ?? answers[0])?.filterId,
    ...(columns.some(({ role }) => role === "activeAt") && { active: "any" }),
  });
}
