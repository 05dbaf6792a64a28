import type { FilterSummary } from "@eligo/client";
import { type ReactNode, useRef, useState } from "react";
import { useAction } from "../shell/api.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { Field } from "../ui/fields.tsx";

export function RenameDialog({ filter, onClose }: { filter: FilterSummary; onClose: () => void }): ReactNode {
  const { filterId } = filter;
  const [title, setTitle] = useState(filter.title);
  const seen = useRef(filter.title);
  const rename = useAction(
    async (client) => {
      // A question has no version to write against, so its title is compared just before.
      const { title: current } = await client.getFilter(filterId, { limit: 1 });
      if (current !== seen.current && current !== title.trim()) {
        seen.current = current;
        throw new Error(`The title was changed to “${current}” in the meantime. Save again to replace that.`);
      }
      await client.sendEvents([{ type: "QuestionUpdated", filterId, title: title.trim() || null }], { wait: true });
    },
    ["filters"],
  );
  return (
    <FormDialog title="Edit the title" confirm="Save" action={rename} onDone={onClose} onClose={onClose}>
      <Field label="Title" hint="Leave it empty to return to the title that was imported.">
        <input value={title} onChange={(event) => setTitle(event.target.value)} />
      </Field>
      <p className="muted">
        Everyone will see this title. The filter keeps its id, <code>{filterId}</code>, so no audience or study changes.
      </p>
    </FormDialog>
  );
}
