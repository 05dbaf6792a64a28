import type { Audience, Study } from "@eligo/client";
import type { ReactNode } from "react";
import { markStored } from "../audience/drafts.ts";
import { AudienceSummary } from "../audience/summary.tsx";
import { go } from "../shell/address.ts";
import { useAction } from "../shell/api.ts";
import { useNames } from "../shell/catalogue.ts";
import { afterOwnVersions, noteOwnVersion } from "../shell/writes.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { studyLink } from "./links.ts";
import { useOvertaker } from "./use-overtaker.ts";
import { changeStudy, studyReads } from "./write.ts";

interface Props {
  readonly id: string;
  /** The version whose audience was opened. */
  readonly version: number;
  readonly criteria: Audience;
  onClose(): void;
}

/** If the study has changed meanwhile, it shows the audience that would be replaced, and asks again. */
export function ChangeAudienceDialog({ id, version, criteria, onClose }: Props): ReactNode {
  const save = useAction(
    (client): Promise<Study> =>
      changeStudy(client, newer ?? { id, version: afterOwnVersions("study", { id, version }) }, { criteria }),
    studyReads,
  );
  const newer: Study | undefined = useOvertaker(save.error);

  function onDone(study: Study): void {
    noteOwnVersion("study", study);
    markStored(criteria);
    go(studyLink(id));
  }

  return (
    <FormDialog
      title={`Change the audience of “${useNames().study(id)}”`}
      confirm={newer ? "Replace it with mine" : "Save"}
      action={save}
      onDone={onDone}
      onClose={onClose}
    >
      <p className="muted">
        It applies at once. Those who already started keep their places. A study is open to everyone who meets its
        criteria, however long ago they were active.
      </p>
      {newer && (
        <div>
          <h3>Its audience is now</h3>
          <AudienceSummary criteria={newer.criteria} />
        </div>
      )}
    </FormDialog>
  );
}
