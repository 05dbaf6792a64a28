import { type ReactNode, use, useState } from "react";
import { discardAudience, markStored } from "../audience/drafts.ts";
import { type Question, questionLink } from "../audience/link.ts";
import { savedLink } from "../saved/open-version.tsx";
import { SaveDialog } from "../saved/save-dialog.tsx";
import { go, isShareable, type Parameters, useAddress } from "../shell/address.ts";
import { AccessContext } from "../shell/api.ts";
import { Link } from "../shell/link.tsx";
import { ChangeAudienceDialog } from "../studies/change-audience-dialog.tsx";
import { studyLink } from "../studies/links.ts";
import { CopyButton } from "../ui/copy-button.tsx";
import { Icon } from "../ui/icon.tsx";
import { ExportDialog } from "./export-dialog.tsx";

/** `parameters` name the study or the saved audience that is open, if any, with its version. */
export function Actions({ question, parameters }: { question: Question; parameters: Parameters }): ReactNode {
  const { scope } = use(AccessContext);
  const { workId } = useAddress();
  const [dialog, setDialog] = useState<"export" | "save" | "study">();
  const close = (): void => setDialog(undefined);
  const { criteria } = question;
  const { study, saved } = parameters;
  const version = Number(parameters.version);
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
      {study === undefined ? (
        <>
          <button type="button" onClick={() => setDialog("save")}>
            <Icon name="bookmark" />
            Save audience
          </button>
          <Link className="button primary" to={questionLink(question, parameters, "publish")}>
            Publish as study
          </Link>
        </>
      ) : (
        <>
          <a className="button" href={studyLink(study)} onClick={() => discardAudience(workId)}>
            Discard
          </a>
          <button type="button" className="primary" onClick={() => setDialog("study")}>
            Save to study
          </button>
        </>
      )}
      {dialog === "export" && <ExportDialog question={question} onClose={close} />}
      {dialog === "save" && (
        <SaveDialog
          criteria={criteria}
          opened={saved === undefined ? undefined : { id: saved, version }}
          onClose={close}
          onSaved={(written) => {
            close();
            markStored(criteria);
            // The stored criteria name a version of each saved audience in them, which those that were sent may not.
            go(savedLink(written, question, parameters), workId);
          }}
        />
      )}
      {dialog === "study" && study !== undefined && (
        <ChangeAudienceDialog id={study} version={version} criteria={criteria} onClose={close} />
      )}
    </>
  );
}
