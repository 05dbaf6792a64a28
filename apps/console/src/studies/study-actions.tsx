import type { EligoClient, StudyWithPlaces } from "@eligo/client";
import { type ReactNode, use, useState } from "react";
import { questionLink } from "../audience/link.ts";
import { conflictsOf, newcomers } from "../publish/pool.ts";
import { SampleDialog, type SampleFrame } from "../publish/sample-dialog.tsx";
import { go, linkTo } from "../shell/address.ts";
import { AccessContext, useAction } from "../shell/api.ts";
import { readStudies } from "../shell/catalogue.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { freeInCell, freePlaces } from "./standing.ts";
import { StatusButton } from "./status-button.tsx";
import { changeStudy, studyReads } from "./write.ts";

export function StudyActions({
  study,
  activeWithinDays,
}: {
  study: StudyWithPlaces;
  activeWithinDays: number | null;
}): ReactNode {
  const { id, name, criteria, status, quotas } = study;
  const [dialog, setDialog] = useState<"sample" | "close">();
  const onClose = (): void => setDialog(undefined);
  const close = useAction((client) => changeStudy(client, study, { status: "closed" }), studyReads);
  const free = freePlaces(study);
  const mayDraw = use(AccessContext).scope === "admin" && free > 0 && status !== "closed";

  return (
    <>
      {mayDraw && (
        <button type="button" onClick={() => setDialog("sample")}>
          Draw a sample
        </button>
      )}
      <button type="button" onClick={() => go(questionLink({ criteria }, { copy: id }, "publish"))}>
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
          cells={quotas.flatMap(({ cells }) => cells)}
          size={free === Infinity ? null : free}
          activeWithinDays={activeWithinDays}
          readFrame={(client) => whatIsLeft(client, id)}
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

/** Read at the moment of the draw, since another study may have begun to exclude this one. */
async function whatIsLeft(client: EligoClient, id: string): Promise<SampleFrame> {
  const [study, all] = await Promise.all([client.getStudy(id), readStudies(client)]);
  return {
    criteria: newcomers({ ...study, conflicts: conflictsOf(id, study.excludes, all) }),
    places: freePlaces(study),
    quotas: study.quotas.map((quota) => ({
      id: quota.id,
      cells: quota.cells.map((cell) => ({ id: cell.id, criteria: cell.criteria, places: freeInCell(cell) })),
    })),
  };
}
