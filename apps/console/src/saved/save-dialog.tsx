import type { Audience, WrittenAudience } from "@eligo/client";
import { type ReactNode, useState } from "react";
import { onConflict, useAction } from "../shell/api.ts";
import { useSavedAudiences } from "../shell/catalogue.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { Field, Segments } from "../ui/fields.tsx";
import { freeId } from "../ui/ids.ts";

interface Props {
  readonly criteria: Audience;
  /** The saved audience that these criteria began as. */
  readonly opened?: { readonly id: string; readonly version: number };
  onSaved(audience: WrittenAudience): void;
  onClose(): void;
}

export function SaveDialog({ criteria, opened, onSaved, onClose }: Props): ReactNode {
  const audiences = useSavedAudiences({ fresh: true }).data ?? [];
  const existing = audiences.find(({ id }) => id === opened?.id);
  const [target, setTarget] = useState<"same" | "new">("same");
  const [typedName, setName] = useState<string>();
  const replaced = existing && target === "same" ? opened : undefined;
  const name = typedName ?? (replaced ? existing?.name || replaced.id : "");
  const save = useAction(
    (client) => {
      const id =
        replaced?.id ??
        freeId(
          name,
          "audience",
          audiences.map((other) => other.id),
        );
      const conflict = replaced
        ? "Someone changed this audience in the meantime. Save yours as a new one."
        : "Another audience has this name. Choose another.";
      return client
        .putAudience(id, { name: name.trim(), criteria }, { ifVersion: replaced?.version ?? 0 })
        .catch(onConflict(conflict));
    },
    ["audiences"],
  );
  return (
    <FormDialog title="Save this audience" confirm="Save" action={save} onDone={onSaved} onClose={onClose}>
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
      <p className="muted">
        {replaced
          ? "Studies and other saved audiences that use it keep the version that they have."
          : "You can then open it from Saved, or add it to another audience as a criterion."}{" "}
        The activity window is not saved.
      </p>
    </FormDialog>
  );
}
