import type { Audience } from "@eligo/client";
import type { ReactNode } from "react";
import { negateIf, type Path, update } from "../audience/tree.ts";
import { Segments } from "../ui/fields.tsx";
import { useEditing } from "./editing.ts";

export function IncludeSwitch(props: { criterion: Audience; isNegated: boolean; path: Path }): ReactNode {
  const { criterion, isNegated, path } = props;
  const { question, change } = useEditing();
  return (
    <Segments
      label="Include or exclude"
      value={isNegated ? "exclude" : "include"}
      options={{ include: "Include", exclude: "Exclude" }}
      onChange={(next) => change(update(question.criteria, path, () => negateIf(next === "exclude", criterion)))}
    />
  );
}
