import type { ReactNode } from "react";
import { type Path, remove } from "../audience/tree.ts";
import { Icon } from "../ui/icon.tsx";
import { useEditing } from "./editing.ts";

export function RemoveButton({ path, label, text }: { path: Path; label: string; text?: string }): ReactNode {
  const { question, change, clear, open } = useEditing();

  function onClick(): void {
    open(undefined);
    if (path.length === 0) clear();
    else change(remove(question.criteria, path));
  }

  return (
    <button type="button" className="quiet small" aria-label={text ? undefined : label} title={label} onClick={onClick}>
      {text ?? <Icon name="cross" />}
    </button>
  );
}
