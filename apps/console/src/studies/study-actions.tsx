import type { StudyWithPlaces } from "@eligo/client";
import { type ReactNode, use, useState } from "react";
import { questionLink } from "../audience/link.ts";
import { conflictsOf, newcomers } from "../publish/pool.ts";
import { SampleDialog } from "../publish/sample-dialog.tsx";
import { draftOf } from "../publish/study-draft.ts";
import { go, linkTo } from "../shell/address.ts";
import { AccessContext, useAction } from "../shell/api.ts";
import { useStudies } from "../shell/catalogue.ts";
import { keepDraft } from "../shell/drafts.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { studyReads } from "./links.ts";
import { freeInCell, freePlaces } from "./standing.ts";
import { StatusButton } from "./status-button.tsx";

export function StudyActions({
  study,
  activeWithinDays,
}: {
  study: StudyWithPlaces;
  activeWithinDays: number | null;
}): ReactNode {
  const { id, name, criteria, status, excludes, quotas } = study;
  const [dialog, setDialog] = useState<"sample" | "close">();
  const onClose = (): void => setDialog(undefined);
  const conflicts = conflictsOf(id, excludes, useStudies().data);
  const close = useAction((client) => client.patchStudy(id, { status: "closed" }), studyReads);
  const free = freePlaces(study);
  const mayDraw = use(AccessContext).scope === "admin" && free > 0 && status !== "closed";
  const freeCells = quotas.map((quota) => ({
    id: quota.id,
    cells: quota.cells.map((cell) => ({ id: cell.id, criteria: cell.criteria, places: freeInCell(cell) })),
  }));

  function duplicate(): void {
    keepDraft("study", { ...draftOf(study), name: `${name || id} (copy)`, status: "active" });
    go(questionLink({ criteria }, {}, "publish"));
  }

  return (
    <>
      {mayDraw && (
        <button type="button" onClick={() => setDialog("sample")}>
          Draw a sample
        </button>
      )}
      <button type="button" onClick={duplicate}>
        Duplicate
      </button>
      <StatusButton study={study} />
      {status !== "closed" && (
        <button type="button" onClick={() => setDialog("close")}>
          Close
        </button>
      )}
      <a className="button primary" href={linkTo("publish", { id })}>
        Settings
      </a>
      {dialog === "sample" && (
        <SampleDialog
          criteria={newcomers({ id, criteria, conflicts })}
          cells={freeCells.flatMap(({ cells }) => cells)}
          size={free === Infinity ? null : free}
          activeWithinDays={activeWithinDays}
          quotas={async () => freeCells}
          onClose={onClose}
        />
      )}
      {dialog === "close" && (
        <FormDialog
          title={`Close “${name || id}”?`}
          confirm="Close the study"
          action={close}
          onDone={onClose}
          onClose={onClose}
        >
          <p>Nobody else can start it. Those who have started can still finish, and you can reopen it later.</p>
        </FormDialog>
      )}
    </>
  );
}
