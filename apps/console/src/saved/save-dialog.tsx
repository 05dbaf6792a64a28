import type { Audience, SavedAudience } from "@eligo/client";
import { type ReactNode, useState } from "react";
import { useAction } from "../shell/api.ts";
import { useNames, useSavedAudiences } from "../shell/catalogue.ts";
import { afterOwnVersions, noteOwnVersion } from "../shell/writes.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { Field, Segments, Tick } from "../ui/fields.tsx";
import { formatInstant } from "../ui/format.ts";
import { Failure, Notice } from "../ui/states.tsx";
import { describeSaved } from "./describe.ts";
import { holds, nameOf, saveNew, saveVersion } from "./save.ts";

interface Props {
  readonly criteria: Audience;
  /** The saved audience that these criteria began as. */
  readonly opened?: { readonly id: string; readonly version: number };
  onSaved(audience: SavedAudience): void;
  onClose(): void;
}

export function SaveDialog({ criteria, opened, onSaved, onClose }: Props): ReactNode {
  const audiences = useSavedAudiences({ isLive: true });
  const origin = audiences.data?.find(({ id }) => id === opened?.id);
  const existing = origin?.deleted ? undefined : origin;
  const [chosen, setTarget] = useState<"same" | "new">();
  const [typedName, setName] = useState<string>();
  const [overruled, setOverruled] = useState<number>();

  const name = typedName ?? (existing && chosen !== "new" ? nameOf(existing) : "");
  const fields = { name: name.trim(), criteria };
  // Another name means another audience, unless a new version is asked for.
  const target = chosen ?? (existing && fields.name === nameOf(existing).trim() ? "same" : "new");
  const replaced = target === "same" ? existing : undefined;
  const isStored = replaced !== undefined && holds(replaced, fields);
  const known = opened ? afterOwnVersions("audience", opened) : 0;
  const unseen = replaced && !isStored && !(replaced.version <= known) ? replaced : undefined;

  const save = useAction(
    async (client) => {
      if (!replaced) return saveNew(client, fields);
      return isStored ? replaced : saveVersion(client, replaced.id, fields, unseen?.version ?? known);
    },
    ["audiences"],
  );

  function onDone(saved: SavedAudience): void {
    noteOwnVersion("audience", saved);
    onSaved(saved);
  }

  return (
    <FormDialog
      title="Save this audience"
      confirm="Save"
      isDisabled={!audiences.data || (unseen && unseen.version !== overruled)}
      action={save}
      onDone={onDone}
      onClose={onClose}
    >
      {!audiences.data && audiences.error && <Failure error={audiences.error} retry={audiences.refetch} />}
      {origin?.deleted && <Notice tone="warn">“{nameOf(origin)}” was deleted, so this becomes a new audience.</Notice>}
      {existing && (
        <Segments
          label="Save as"
          value={target}
          options={{ same: "A new version", new: "A new audience" }}
          onChange={setTarget}
        />
      )}
      <Field label="Name">
        <input
          required
          pattern=".*\S.*"
          maxLength={200}
          value={name}
          onChange={(event) => setName(event.target.value)}
        />
      </Field>
      {unseen && (
        <NewerVersion
          audience={unseen}
          isOverruled={unseen.version === overruled}
          onChange={(overrules) => setOverruled(overrules ? unseen.version : undefined)}
        />
      )}
      <p className="muted">{outcome(existing, replaced, isStored)} The activity window is not saved.</p>
    </FormDialog>
  );
}

function NewerVersion(props: {
  audience: SavedAudience;
  isOverruled: boolean;
  onChange(overrules: boolean): void;
}): ReactNode {
  const { audience, isOverruled, onChange } = props;
  const { version, updatedAt } = audience;
  return (
    <>
      <Notice tone="warn">
        <div>
          <strong>This audience has changed since the version that you opened.</strong>
          <p>
            Version {version}, of {formatInstant(updatedAt)} UTC: {describeSaved(audience, useNames())}
          </p>
        </div>
      </Notice>
      <Tick label={`Save mine without the changes of version ${version}`} isTicked={isOverruled} onChange={onChange} />
    </>
  );
}

function outcome(existing: SavedAudience | undefined, replaced: SavedAudience | undefined, isStored: boolean): string {
  if (replaced && isStored) return `Version ${replaced.version} is the same as this, so no new one is made.`;
  if (replaced)
    return `It becomes version ${replaced.version + 1} of “${nameOf(replaced)}”. Studies and other saved audiences keep the version that they have.`;
  const untouched = existing ? `“${nameOf(existing)}” stays as it is. ` : "";
  return `${untouched}You can open the new audience from Saved, or add it to another as a criterion.`;
}
