import type { ListedImport, Undo } from "@eligo/client";
import { type ReactNode, useState } from "react";
import { useAction } from "../shell/api.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { counted, formatCount, formatInstant, listSome } from "../ui/format.ts";
import { Card, ShowMore } from "../ui/layout.tsx";
import { Failure, Notice } from "../ui/states.tsx";
import { undoImport } from "./requests.ts";
import { useImports } from "./use-imports.ts";

const pageSize = 10;

const statuses = {
  finished: ["Imported", "good"],
  unfinished: ["Not finished", "warn"],
  undoing: ["Partly undone", "warn"],
  undone: ["Undone", ""],
} as const;

export function ImportList(): ReactNode {
  const [shown, setShown] = useState(pageSize);
  const [undoing, setUndoing] = useState<ListedImport>();
  const [undone, setUndone] = useState<Undo>();
  const [isLive, setLive] = useState(false);
  const { data: imports = [], error, refetch } = useImports({ isLive });
  // The work may be going on in another window, or from the command line.
  const isUnderWay = imports.some(({ status }) => status === "unfinished" || status === "undoing");
  if (isLive !== isUnderWay) setLive(isUnderWay);
  const failure = error && <Failure error={error} retry={refetch} />;
  if (imports.length === 0) return failure;
  return (
    <Card title="Earlier imports" aside={<span className="muted fine">Times in UTC</span>}>
      {failure}
      {undone && <Notice tone="good">{describeUndo(undone)}</Notice>}
      <ul className="ruled">
        {imports.slice(0, shown).map((one) => (
          <li key={one.id} className="row">
            <div className="grow import">
              <strong>{titleOf(one)}</strong>{" "}
              <span className={`badge ${statuses[one.status][1]}`}>{statuses[one.status][0]}</span>
              <p className="muted fine">{detailsOf(one)}</p>
              {one.status === "unfinished" && (
                <p className="muted fine">
                  It may still be running. If it was interrupted, choose the same file again to finish it. Its
                  corrections are kept.
                </p>
              )}
            </div>
            {one.status !== "undone" && (
              <button type="button" className="small" onClick={() => setUndoing(one)}>
                {one.status === "undoing" ? "Finish the undo" : "Undo"}
              </button>
            )}
          </li>
        ))}
      </ul>
      <ShowMore hidden={imports.length - shown} onClick={() => setShown(shown + pageSize)} />
      {undoing && (
        <UndoDialog
          listed={undoing}
          onClose={() => setUndoing(undefined)}
          onDone={(outcome) => {
            setUndoing(undefined);
            setUndone(outcome);
          }}
        />
      )}
    </Card>
  );
}

function UndoDialog(props: { listed: ListedImport; onDone(outcome: Undo): void; onClose(): void }): ReactNode {
  const { listed, ...handlers } = props;
  const [share, setShare] = useState<number>();
  const undo = useAction(
    (client) => undoImport(client, listed.id, (progress) => setShare(progress.share)),
    ["imports", "filters"],
  );
  return (
    <FormDialog isGrave title="Undo this import?" confirm="Undo the import" action={undo} {...handlers}>
      <div>
        <strong>{titleOf(listed)}</strong>
        <p className="muted fine">{detailsOf(listed)}</p>
      </div>
      <p>
        Its answers are taken back, and any that it replaced return. People and filters that came only from this file
        are removed. You can import the file again afterwards.
      </p>
      {undo.isPending && <progress aria-label="Undoing" value={share} />}
    </FormDialog>
  );
}

function titleOf({ participants, tool, format }: ListedImport): string {
  if (participants === undefined) return "An import by an earlier release";
  return `${counted(participants, "participant")} from ${tool ?? `a file (${format?.toUpperCase()})`}`;
}

function detailsOf({ id, startedAt, filters, existing, undoneAt }: ListedImport): string {
  const details = [
    startedAt && formatInstant(startedAt),
    filters !== undefined && counted(filters, "filter"),
    existing && `${formatCount(existing)} already in the panel`,
    undoneAt && `undone ${formatInstant(undoneAt)}`,
    id,
  ];
  return details.filter(Boolean).join(" · ");
}

function describeUndo({ participants, removedParticipants, removedFilters, filtersInUse }: Undo): string {
  const removed = `${counted(removedParticipants, "participant")} and ${counted(removedFilters.length, "filter")}`;
  const kept = `These filters stay, because a study or a saved audience uses them: ${listSome(filtersInUse, String)}.`;
  // The figures are those of the last request, which finds nothing left if an earlier one has done the work.
  const outcome =
    participants === 0
      ? "The import is undone."
      : `The answers of ${counted(participants, "participant")} were taken back. That removed ${removed}.`;
  return filtersInUse.length > 0 ? `${outcome} ${kept}` : outcome;
}
