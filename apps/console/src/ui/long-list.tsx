import { type ReactNode, useState } from "react";
import { formatCount } from "./format.ts";

const step = 1000;

/** The first few of some values, with a way to open the rest. */
export function LongList({ items, first = 12 }: { items: readonly string[]; first?: number }): ReactNode {
  const [shown, setShown] = useState(first);
  const hidden = items.length - shown;
  return (
    <>
      {items.slice(0, shown).join(", ")}{" "}
      {hidden > 0 && (
        <button type="button" className="link fine" onClick={() => setShown(shown + step)}>
          {hidden > step ? `Show more (${formatCount(hidden)} left)` : `Show all ${formatCount(items.length)}`}
        </button>
      )}
    </>
  );
}
