import { type ReactNode, useState } from "react";
import { go, linkTo } from "../shell/address.ts";
import { useAction } from "../shell/api.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { Field } from "../ui/fields.tsx";

interface Props {
  readonly id: string;
  onClose(): void;
}

export function AdminActions({ id, isBanned }: { id: string; isBanned: boolean }): ReactNode {
  const [dialog, setDialog] = useState<"ban" | "unban" | "erase">();
  const close = (): void => setDialog(undefined);
  return (
    <div className="row end grow person-actions">
      <button type="button" onClick={() => setDialog(isBanned ? "unban" : "ban")}>
        {isBanned ? "Unban" : "Ban"}
      </button>
      <button type="button" onClick={() => setDialog("erase")}>
        Erase
      </button>
      {dialog === "erase" && <EraseDialog id={id} onClose={close} />}
      {dialog && dialog !== "erase" && <BanDialog id={id} bans={dialog === "ban"} onClose={close} />}
    </div>
  );
}

function BanDialog({ id, bans, onClose }: Props & { bans: boolean }): ReactNode {
  const type = bans ? "ParticipantBanned" : "ParticipantUnbanned";
  const send = useAction(
    (client) => client.sendEvents([{ type, participantId: id }], { wait: true }),
    ["participant", "eligibility", "open-studies", "history"],
  );
  const verb = bans ? "Ban" : "Unban";
  return (
    <FormDialog isGrave={bans} title={`${verb} ${id}?`} confirm={verb} action={send} onDone={onClose} onClose={onClose}>
      <p>
        {bans
          ? "They can start no study, and count in no audience. Their answers are kept, and you can lift the ban later."
          : "They can take studies and count in audiences again."}
      </p>
    </FormDialog>
  );
}

function EraseDialog({ id, onClose }: Props): ReactNode {
  const [typed, setTyped] = useState("");
  const erase = useAction((client) => client.eraseParticipant(id));
  return (
    <FormDialog
      isGrave
      title={`Erase ${id}?`}
      confirm="Erase for good"
      isDisabled={typed.trim() !== id.trim()}
      action={erase}
      onDone={() => go(linkTo("participants", { erased: "1" }))}
      onClose={onClose}
    >
      <p>
        This removes all of their answers and history, and frees their places in studies. Anything that arrives for them
        later is dropped. <strong>It cannot be undone.</strong>
      </p>
      <Field label="Type their id to confirm">
        <input autoComplete="off" spellCheck={false} value={typed} onChange={({ target }) => setTyped(target.value)} />
      </Field>
    </FormDialog>
  );
}
