import type { Explanation } from "@eligo/client";
import type { ReactNode } from "react";
import { shapeOf } from "../audience/tree.ts";
import { describe } from "../audience/words.ts";
import { useNames } from "../shell/catalogue.ts";
import { Icon } from "../ui/icon.tsx";
import { LongList } from "../ui/long-list.tsx";
import type { ExplainedLeaf } from "./failures.ts";

const headings = { all: "All of these", any: "Any of these", none: "None of these", notAll: "Not all of these" };

/** A tick says that a line is true of them. It is green where that is `wanted`, so red under "None of these". */
export function ExplainedTree({ node, wanted = true }: { node: Explanation; wanted?: boolean }): ReactNode {
  const names = useNames();
  const shape = shapeOf(node);
  const inner = node.type === "NOT" ? node.criteria : node;
  const inGroup = shape.kind === "group" ? (shape.children as readonly Explanation[]) : [];
  const children = inner.type === "AUDIENCE" ? [inner.criteria] : inGroup;
  return (
    <li>
      <span
        className={`mark ${node.matched === wanted ? "good" : "bad"}`}
        role="img"
        aria-label={node.matched ? "True" : "False"}
      >
        <Icon name={node.matched ? "tick" : "cross"} />
      </span>
      <div>
        {shape.kind === "group" && children.length > 0 ? (
          <strong>{headings[shape.mode]}</strong>
        ) : (
          describe(node, names)
        )}
        {shape.kind === "leaf" && <Theirs leaf={shape.leaf as ExplainedLeaf} />}
        {children.length > 0 && (
          <ul>
            {children.map((child, index) => (
              // biome-ignore lint/suspicious/noArrayIndexKey: a criterion has no identity but its index
              <ExplainedTree key={index} node={child} wanted={wanted !== (node.type === "NOT")} />
            ))}
          </ul>
        )}
      </div>
    </li>
  );
}

function Theirs({ leaf: { filterId, values } }: { leaf: ExplainedLeaf }): ReactNode {
  const names = useNames();
  if (values.length === 0) return <p className="muted fine">They have no answer</p>;
  return (
    <p className="muted fine">
      Theirs: <LongList first={4} items={values.map((value) => names.value(filterId, value))} />
    </p>
  );
}
