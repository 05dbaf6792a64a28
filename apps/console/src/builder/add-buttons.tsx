import { type Audience, or } from "@eligo/client";
import { type ReactNode, useState } from "react";
import { append, type Path } from "../audience/tree.ts";
import { CriterionPicker } from "../filters/criterion-picker.tsx";
import { Icon } from "../ui/icon.tsx";
import { useEditing } from "./editing.ts";

/** Adds to the group at `path`, which has `size` children. */
export function AddButtons({ path, size }: { path: Path; size: number }): ReactNode {
  const { question, change, open } = useEditing();
  const [adding, setAdding] = useState<"criterion" | "group">();

  // A group is born with its first criterion, since an empty "any" would match nobody.
  function add(criterion: Audience): void {
    const isGroup = adding === "group";
    change(append(question.criteria, path, isGroup ? or(criterion) : criterion));
    open([...path, size, ...(isGroup ? [0] : [])]);
    setAdding(undefined);
  }

  if (adding) {
    const label = adding === "group" ? "The new group’s first criterion" : "Add a criterion here";
    return <CriterionPicker takesFocus label={label} onPick={add} onLeave={() => setAdding(undefined)} />;
  }
  return (
    <div className="row">
      {(["criterion", "group"] as const).map((what) => (
        <button key={what} type="button" className="quiet small accent" onClick={() => setAdding(what)}>
          <Icon name="plus" />
          Add {what}
        </button>
      ))}
    </div>
  );
}
