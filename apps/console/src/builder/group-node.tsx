import type { Audience } from "@eligo/client";
import { type ReactNode, useState } from "react";
import { type Group, group as makeGroup, type Path, shapeOf, update } from "../audience/tree.ts";
import { describe } from "../audience/words.ts";
import { useNames } from "../shell/catalogue.ts";
import { Segments } from "../ui/fields.tsx";
import { ShowMore } from "../ui/layout.tsx";
import { AddButtons } from "./add-buttons.tsx";
import { useEditing } from "./editing.ts";
import { LeafNode } from "./leaf-node.tsx";
import { RemoveButton } from "./remove-button.tsx";
import { SavedNode } from "./saved-node.tsx";

const modes = { all: "All", any: "Any", none: "None" };
const pageSize = 100;

export function GroupNode({ group, path }: { group: Group; path: Path }): ReactNode {
  const { question, change } = useEditing();
  const [shown, setShown] = useState(pageSize);
  const { mode, children } = group;
  const isRoot = path.length === 0;

  return (
    <fieldset className={isRoot ? "group" : `group nested ${mode}`} aria-label={isRoot ? "Audience" : "Group"}>
      <div className="row">
        <span className="muted">Match</span>
        <Segments
          label="How many must match"
          value={mode}
          options={mode === "notAll" ? { ...modes, notAll: "Not all" } : modes}
          onChange={(next) => change(update(question.criteria, path, () => makeGroup(next, children)))}
        />
        <span className="muted grow">of these</span>
        <RemoveButton
          path={path}
          label={isRoot ? "Remove all criteria" : "Remove this group"}
          text={isRoot ? "Clear" : undefined}
        />
      </div>
      {children.slice(0, shown).map((child, index) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: a criterion has no identity but its index
        <Child key={index} node={child} path={[...path, index]} />
      ))}
      <ShowMore hidden={children.length - shown} onClick={() => setShown(shown + pageSize)} />
      <AddButtons path={path} size={children.length} />
    </fieldset>
  );
}

function Child({ node, path }: { node: Audience; path: Path }): ReactNode {
  const shape = shapeOf(node);
  switch (shape.kind) {
    case "group":
      return <GroupNode group={shape} path={path} />;
    case "leaf":
      return <LeafNode key={shape.leaf.filterId} leaf={shape.leaf} isNegated={shape.isNegated} path={path} />;
    case "saved":
      return <SavedNode saved={shape.saved} isNegated={shape.isNegated} path={path} />;
    case "other":
      return <OtherNode node={node} path={path} />;
  }
}

function OtherNode({ node, path }: { node: Audience; path: Path }): ReactNode {
  return (
    <div className="leaf leaf-head">
      <p className="summary grow">
        {describe(node, useNames())} <span className="badge">Edit as JSON</span>
      </p>
      <RemoveButton path={path} label="Remove this criterion" />
    </div>
  );
}
