import type { ReactNode } from "react";
import { readPastedList, writePastedList } from "../../audience/choices.ts";
import { Field } from "../../ui/fields.tsx";
import { counted } from "../../ui/format.ts";
import { useDraft } from "../../ui/use-draft.ts";
import { type EditorProps, selectedIn, withValues } from "./editor.ts";

export function ListEditor({ leaf, onChange }: EditorProps): ReactNode {
  const selected = selectedIn(leaf);
  const draft = useDraft(writePastedList(selected), (text) => onChange(withValues(leaf, readPastedList(text))));
  return (
    <Field
      label="Paste one to a line, or one line with commas"
      hint={`${counted(selected.length, "entry", "entries")} in the list`}
    >
      <textarea
        className="code lines"
        rows={6}
        spellCheck={false}
        value={draft.value}
        onChange={(event) => draft.set(event.target.value)}
        onBlur={draft.leave}
      />
    </Field>
  );
}
