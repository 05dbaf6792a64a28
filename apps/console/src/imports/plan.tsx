import type { ImportOptions, ImportProgress, ImportReport } from "@eligo/survey-reader";
import { type ReactNode, use, useId, useState } from "react";
import { go, linkTo } from "../shell/address.ts";
import { AccessContext, useAction, useRead } from "../shell/api.ts";
import { recallDraft } from "../shell/drafts.ts";
import { counted, formatCount } from "../ui/format.ts";
import { Empty, Failure, Warnings } from "../ui/states.tsx";
import { ColumnTable } from "./column-table.tsx";
import { correctColumn, joinBoxes } from "./corrections.ts";
import { JoinOffers } from "./join-offers.tsx";
import { plainWarnings } from "./plain-words.ts";
import { ReadingOptions } from "./reading-options.tsx";
import { sendFile } from "./requests.ts";

const stages = { reading: "Reading the file", checking: "Checking the rows", storing: "Storing the rows" };

/** What the service would make of a file. Each correction is another dry run, so the plan shown is the one that runs. */
export function Plan({ file }: { file: File }): ReactNode {
  const { scope } = use(AccessContext);
  const id = useId();
  const [corrections, setCorrections] = useState<readonly ImportOptions[]>([]);
  const options = corrections.at(-1) ?? {};
  const correct = (next: ImportOptions): void => setCorrections([...corrections, next]);
  const [progress, setProgress] = useState<ImportProgress>();
  const plan = useRead(
    ["plan", id, options],
    (client) => sendFile(client, file, { ...options, dryRun: true }, setProgress),
    {
      keepLast: true,
      staleTime: Infinity,
    },
  );
  const store = useAction((client) => sendFile(client, file, options, setProgress), ["filters"]);
  const isBusy = plan.isFetching || store.isPending;
  const failure = plan.error ?? store.error;

  function confirm(): void {
    setProgress(undefined);
    store.mutate(undefined, { onSuccess: (report) => scope === "admin" && go(builderLink(report)) });
  }

  if (store.data) return <Imported report={store.data} />;
  return (
    <>
      <section className="card padded stack" aria-label="Plan">
        <div className="row spread">
          <div>
            <h2>{file.name}</h2>
            {plan.data && <p className="muted">{summary(plan.data)}</p>}
            {plan.data && <p>{overlap(plan.data)}</p>}
          </div>
          <div className="row">
            {corrections.length > 0 && (
              <button type="button" disabled={store.isPending} onClick={() => setCorrections(corrections.slice(0, -1))}>
                Undo the last correction
              </button>
            )}
            <button type="button" className="primary" disabled={isBusy || !plan.data} onClick={confirm}>
              Import {plan.data && counted(plan.data.participants, "participant")}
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
        <Warnings warnings={plainWarnings(plan.data?.warnings ?? [])} />
        <fieldset className="stack" disabled={store.isPending}>
          {plan.data && <JoinOffers report={plan.data} onJoin={(boxes) => correct(joinBoxes(options, boxes))} />}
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

function Imported({ report }: { report: ImportReport }): ReactNode {
  return (
    <div className="card">
      <Empty icon="tick" title={`Imported ${counted(report.participants, "participant")}`}>
        <p>They are live, and count in audiences from now on.</p>
        <Warnings warnings={plainWarnings(report.warnings)} />
      </Empty>
    </div>
  );
}

function summary({ rows, columns, file }: ImportReport): string {
  const filters = new Set(columns.filter(({ role }) => role === "answer").map(({ filterId }) => filterId));
  return [
    file.format.toUpperCase(),
    counted(rows, "row"),
    `${counted(columns.length, "column")} make ${counted(filters.size, "filter")}`,
  ].join(" · ");
}

function overlap({ participants, existing }: ImportReport): string {
  if (existing === 0) return "Everyone in this file is new to the panel.";
  if (existing === participants) return "Everyone in this file is in the panel already, and it adds to their answers.";
  const known = `${formatCount(existing)} of the ${formatCount(participants)} ${existing === 1 ? "is" : "are"} in the panel already`;
  return `${known}, and the file adds to their answers. The other ${counted(participants - existing, "is", "are")} new.`;
}

/** Rows that carry their own dates may be older than the usual activity window, which would hide them. */
function builderLink({ participants, dropped, columns }: ImportReport): string {
  const answers = columns.filter(({ role, answered }) => role === "answer" && answered > 0);
  return linkTo("audience", {
    ...recallDraft("audience"),
    imported: dropped === 0 ? String(participants) : undefined,
    by: (answers.find(({ dataType }) => dataType === "string") ?? answers[0])?.filterId,
    ...(columns.some(({ role }) => role === "activeAt") && { active: "any" }),
  });
}
