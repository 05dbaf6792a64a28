import { type ReactNode, useState } from "react";
import { useAction } from "../shell/api.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { Field } from "../ui/fields.tsx";
import { randomId } from "../ui/ids.ts";

interface Props {
  readonly id: string;
  onClose(): void;
}

const labels = { ban: "Ban", unban: "Unban", restore: "Restore", erase: "Erase", finish: "Finish the erasure" };

export type AdminAction = keyof typeof labels;

/** The reads of a participant's page. */
const participantReads = ["status", "participant", "eligibility", "open-studies", "history"];

export function AdminActions({ id, offered }: { id: string; offered: readonly AdminAction[] }): ReactNode {
  const [dialog, setDialog] = useState<AdminAction>();
  const close = (): void => setDialog(undefined);
  return (
    <div className="row end grow person-actions">
      {offered.map((action) => (
        <button key={action} type="button" onClick={() => setDialog(action)}>
          {labels[action]}
        </button>
      ))}
      {(dialog === "erase" || dialog === "finish") && <EraseDialog id={id} onClose={close} />}
      {dialog === "restore" && <RestoreDialog id={id} onClose={close} />}
      {(dialog === "ban" || dialog === "unban") && <BanDialog id={id} bans={dialog === "ban"} onClose={close} />}
    </div>
  );
}

function BanDialog({ id, bans, onClose }: Props & { bans: boolean }): ReactNode {
  const type = bans ? "ParticipantBanned" : "ParticipantUnbanned";
  // With the same id, a second try after a lost reply stores nothing.
  const [eventId] = useState(randomId);
  const send = useAction(async (client) => {
    const { dropped } = await client.sendEvents([{ id: eventId, type, participantId: id }], { wait: true });
    if (dropped) throw new Error("They were erased in the meantime.");
  }, participantReads);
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

function RestoreDialog({ id, onClose }: Props): ReactNode {
  const restore = useAction((client) => client.restoreParticipant(id), participantReads);
  return (
    <FormDialog title={`Restore ${id}?`} confirm="Restore" action={restore} onDone={onClose} onClose={onClose}>
      <p>They come back with their answers, and count in audiences again unless they are banned.</p>
    </FormDialog>
  );
}

function EraseDialog({ id, onClose }: Props): ReactNode {
  const [typed, setTyped] = useState("");
  const erase = useAction((client) => client.eraseParticipant(id), ["status"]);
  return (
    <FormDialog
      isGrave
      title={`Erase ${id}?`}
      confirm="Erase for good"
      isDisabled={typed.trim() !== id.trim()}
      action={erase}
      onDone={onClose}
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
