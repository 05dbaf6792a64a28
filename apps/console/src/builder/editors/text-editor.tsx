import { type TextMode, text } from "@eligo/client";
import type { ReactNode } from "react";
import { Field, Select } from "../../ui/fields.tsx";
import { useDraft } from "../../ui/use-draft.ts";
import type { EditorProps } from "./editor.ts";

const modes: Record<TextMode, string> = {
  words: "These words",
  contains: "This exact text",
  fuzzy: "Similar spelling",
};

export function TextEditor({ leaf, onChange }: EditorProps): ReactNode {
  const saved = leaf.type === "TEXT" ? leaf : undefined;
  const draft = useDraft({ query: saved?.query ?? "", mode: saved?.mode ?? "words" }, ({ query, mode }) =>
    onChange(query.trim() === "" ? undefined : text(leaf.filterId, query, { mode })),
  );
  return (
    <div className="pair">
      <Field label="Look for">
        <input
          value={draft.value.query}
          onChange={(event) => draft.set({ ...draft.value, query: event.target.value })}
          onBlur={draft.leave}
        />
      </Field>
      <Field label="Match">
        <Select value={draft.value.mode} options={modes} onChange={(mode) => draft.set({ ...draft.value, mode })} />
      </Field>
    </div>
  );
}
