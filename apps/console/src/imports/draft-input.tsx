import type { ComponentProps, ReactNode } from "react";
import { useDraft } from "../ui/use-draft.ts";

interface Props extends ComponentProps<"input"> {
  readonly saved: string;
  /** An emptied box gives nothing, which leaves the choice to the service again. */
  onCommit(text: string | undefined): void;
}

/** It waits longer than the builder's boxes, because each change sends the file again. */
export function DraftInput({ saved, onCommit, ...rest }: Props): ReactNode {
  const draft = useDraft(saved, (text) => onCommit(text === "" ? undefined : text), 800);
  return (
    <input
      {...rest}
      spellCheck={false}
      value={draft.value}
      onChange={({ target }) => draft.set(target.value)}
      onBlur={draft.leave}
    />
  );
}
