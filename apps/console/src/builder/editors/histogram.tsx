import { and, type ResponseValue } from "@eligo/client";
import type { ReactNode } from "react";
import { useRead } from "../../shell/api.ts";
import { type Bar, BarChart } from "../../ui/bar-chart.tsx";
import type { EditorProps } from "./editor.ts";

const buckets = 40;

/** The rest of the audience along a scale, with those inside the range picked out. */
export function Histogram({ leaf, filter, around: { widest }, activeWithinDays }: EditorProps): ReactNode {
  const { filterId, title } = filter;
  const bars = useRead(
    ["histogram", { widest, leaf, activeWithinDays }],
    async (client): Promise<Bar[]> => {
      const { groups } = await client.breakdown(widest, filterId, { activeWithinDays, buckets });
      const edges = [groups[0]?.from, ...groups.map(({ below }) => below)].filter((edge) => edge != null);
      if (edges.length === 0) return [];
      const inside = await client.breakdown(and(widest, leaf), filterId, {
        activeWithinDays,
        buckets: edges as Exclude<ResponseValue, boolean>[],
      });
      const counts = new Map(inside.groups.map(({ from, count }) => [from, count]));
      return groups.map(({ value, from, count }) => ({
        label: String(value),
        tick: String(from),
        count: counts.has(from) ? (counts.get(from) ?? null) : 0,
        outOf: count,
      }));
    },
    { keepLast: true },
  );
  // The count shows any failure; the fields below must stay usable to mend it.
  if (bars.error) return null;
  if (!bars.data) return <div className="skeleton chart-sized" />;
  if (bars.data.length === 0) return <p className="muted">Nobody in the rest of the audience has a value here.</p>;
  return <BarChart title={`${title}, inside the range`} bars={bars.data} />;
}
