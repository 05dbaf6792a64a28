import type { Audience } from "@eligo/client";
import type { ReactNode } from "react";
import { go } from "../shell/address.ts";
import { onConflict, useAction } from "../shell/api.ts";
import { useNames } from "../shell/catalogue.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { changedMeanwhile, studyLink, studyReads } from "./links.ts";

interface Props {
  readonly id: string;
  /** The version whose audience was opened. */
  readonly version: number;
  readonly criteria: Audience;
  onClose(): void;
}

export function ChangeAudienceDialog({ id, version, criteria, onClose }: Props): ReactNode {
  const save = useAction(
    (client) => client.patchStudy(id, { criteria }, { ifVersion: version }).catch(onConflict(changedMeanwhile)),
    studyReads,
  );
  return (
    <FormDialog
      title={`Change the audience of “${useNames().study(id)}”`}
      confirm="Save"
      action={save}
      onDone={() => go(studyLink(id))}
      onClose={onClose}
    >
      <p className="muted">
        It applies at once. Those who already started keep their places. A study is open to everyone who meets its
        criteria, however long ago they were active.
      </p>
    </FormDialog>
  );
}
