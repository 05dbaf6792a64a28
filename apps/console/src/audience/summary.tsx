import type { Audience } from "@eligo/client";
import type { ReactNode } from "react";
import { useNames } from "../shell/catalogue.ts";
import { formatCount, shorten } from "../ui/format.ts";
import { shapeOf } from "./tree.ts";
import { describe } from "./words.ts";

const mostLines = 12;
const headings = { all: "All of these:", any: "Any of these:", none: "None of these:", notAll: "Not all of these:" };

/** An audience to read and not to edit, with a line for each criterion of its top group. */
export function AudienceSummary({ criteria }: { criteria: Audience }): ReactNode {
  const names = useNames();
  const shape = shapeOf(criteria);
  if (shape.kind !== "group" || shape.children.length < 2) return <p>{shorten(describe(criteria, names), 600)}</p>;
  const { mode, children } = shape;
  return (
    <div>
      <p className="muted">{headings[mode]}</p>
      <ul className="reasons">
        {children.slice(0, mostLines).map((child, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: a criterion has no identity but its index
          <li key={index}>{shorten(describe(child, names), 300)}</li>
        ))}
        {children.length > mostLines && <li>{formatCount(children.length - mostLines)} more</li>}
      </ul>
    </div>
  );
}
