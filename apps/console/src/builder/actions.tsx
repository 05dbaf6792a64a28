import { type ReactNode, use, useState } from "react";
import type { Question } from "../audience/link.ts";
import { isShareable, linkTo } from "../shell/address.ts";
import { AccessContext } from "../shell/api.ts";
import { PublishDialog, SaveAudienceDialog, type StudyVersion } from "../studies/study-dialogs.tsx";
import { CopyButton } from "../ui/copy-button.tsx";
import { Icon } from "../ui/icon.tsx";
import { ExportDialog } from "./export-dialog.tsx";

export function Actions({ question, editing }: { question: Question; editing?: StudyVersion }): ReactNode {
  const { scope } = use(AccessContext);
  const [dialog, setDialog] = useState<"export" | "study">();
  const close = (): void => setDialog(undefined);
  const { criteria } = question;
  return (
    <>
      {isShareable() ? (
        <CopyButton label="Copy link" text={() => location.href} />
      ) : (
        <span className="muted fine">Too long for a link: share the JSON</span>
      )}
      {scope === "admin" && (
        <button type="button" onClick={() => setDialog("export")}>
          <Icon name="download" />
          Export
        </button>
      )}
      {editing && (
        <a className="button" href={linkTo("studies")}>
          Discard
        </a>
      )}
      <button type="button" className="primary" onClick={() => setDialog("study")}>
        {editing ? "Save to study" : "Publish as study"}
      </button>
      {dialog === "export" && <ExportDialog question={question} onClose={close} />}
      {dialog === "study" && editing && <SaveAudienceDialog criteria={criteria} editing={editing} onClose={close} />}
      {dialog === "study" && !editing && <PublishDialog criteria={criteria} onClose={close} />}
    </>
  );
}
