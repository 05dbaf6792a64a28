import { type Audience, EligoError, type Study } from "@eligo/client";
import { type ReactNode, useState } from "react";
import { go, linkTo } from "../shell/address.ts";
import { useAction } from "../shell/api.ts";
import { useNames } from "../shell/catalogue.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { Field } from "../ui/fields.tsx";
import { type Settings, StudyForm } from "./study-form.tsx";

export interface StudyVersion {
  readonly study: string;
  readonly version: number;
}

interface Closable {
  onClose(): void;
}

export const studyReads = ["studies", "eligible"];

const windowNote = "A study is open to everyone who meets its criteria, however long ago they were active.";
const changedMeanwhile =
  "Someone changed this study in the meantime. Open it again from the list, and redo your change.";

export function PublishDialog({ criteria, onClose }: Closable & { criteria: Audience }): ReactNode {
  const [settings, setSettings] = useState<Settings>({ name: null, status: "active", places: null, excludes: [] });
  const [typedId, setTypedId] = useState<string>();
  const id = typedId ?? idFrom(settings.name ?? "");
  const publish = useAction(
    (client) =>
      client
        .putStudy(id, { ...settings, criteria }, { ifVersion: 0 })
        .catch(onConflict("A study already has this id. Choose another.")),
    studyReads,
  );
  return (
    <FormDialog
      title="Publish as a study"
      confirm="Publish"
      action={publish}
      onClose={onClose}
      onSubmit={() => publish.mutate(undefined, { onSuccess: showSaved })}
    >
      <p className="muted">{windowNote}</p>
      <StudyForm id={id} settings={settings} onChange={setSettings}>
        <Field label="Study id" hint="Events and the API know the study by this. It cannot be changed later.">
          <input required value={id} onChange={(event) => setTypedId(event.target.value)} />
        </Field>
      </StudyForm>
    </FormDialog>
  );
}

export function EditDialog({ study, onClose }: Closable & { study: Study }): ReactNode {
  const { id, version, name, status, places, excludes } = study;
  const [settings, setSettings] = useState<Settings>({ name, status, places, excludes });
  const save = useAction(
    (client) => client.patchStudy(id, settings, { ifVersion: version }).catch(onConflict(changedMeanwhile)),
    studyReads,
  );
  return (
    <FormDialog
      title="Study settings"
      confirm="Save"
      action={save}
      onClose={onClose}
      onSubmit={() => save.mutate(undefined, { onSuccess: onClose })}
    >
      <StudyForm id={id} settings={settings} onChange={setSettings} />
    </FormDialog>
  );
}

export function SaveAudienceDialog({
  criteria,
  editing,
  onClose,
}: Closable & { criteria: Audience; editing: StudyVersion }): ReactNode {
  const { study, version } = editing;
  const save = useAction(
    (client) => client.patchStudy(study, { criteria }, { ifVersion: version }).catch(onConflict(changedMeanwhile)),
    studyReads,
  );
  return (
    <FormDialog
      title={`Change the audience of “${useNames().study(study)}”`}
      confirm="Save"
      action={save}
      onClose={onClose}
      onSubmit={() => save.mutate(undefined, { onSuccess: showSaved })}
    >
      <p className="muted">It applies at once. Those who already started keep their places. {windowNote}</p>
    </FormDialog>
  );
}

function showSaved({ id }: Study): void {
  go(linkTo("studies", { saved: id }));
}

function onConflict(message: string): (error: unknown) => never {
  return (error) => {
    throw error instanceof EligoError && error.code === "version_conflict" ? new Error(message) : error;
  };
}

function idFrom(name: string): string {
  return (name.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).join("-");
}
