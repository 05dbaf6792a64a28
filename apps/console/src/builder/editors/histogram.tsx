import { and, type ResponseValue } from "@eligo/client";
import type { ReactNode } from "react";
import { type Band, bandName, bandStart } from "../../filters/bands.ts";
import { useRead } from "../../shell/api.ts";
import { useCounts } from "../../shell/catalogue.ts";
import { type Bar, BarChart } from "../../ui/bar-chart.tsx";
import type { EditorProps } from "./editor.ts";

const buckets = 40;

/** The rest of the audience along a scale, with those inside the range picked out. */
export function Histogram({ leaf, filter, around: { widest }, activeWithinDays }: EditorProps): ReactNode {
  const { filterId, title } = filter;
  const { phrase } = useCounts();
  const { data, error } = useRead(
    ["histogram", { widest, leaf, activeWithinDays }],
    async (client): Promise<{ bars: Bar[]; hidesSome: boolean }> => {
      const {
        groups,
        other,
        suppressed = false,
      } = await client.breakdown(widest, filterId, { activeWithinDays, buckets });
      const hidesSome = suppressed && other !== 0;
      // A researcher's groups have gaps, so one need not begin where the last one ended.
      const edges = [...new Set(groups.flatMap(({ from, below }) => [from, below]))].filter((edge) => edge != null);
      if (edges.length === 0) return { bars: [], hidesSome };
      const inside = await client.breakdown(and(widest, leaf), filterId, {
        activeWithinDays,
        buckets: edges as Exclude<ResponseValue, boolean>[],
      });
      const counts = new Map(inside.groups.map(({ from, count }) => [from, count]));
      const bars = groups.map(({ from, below, count }) => ({
        label: bandName(filterId, { from, below } as Band),
        tick: bandStart({ from, below } as Band),
        count: counts.has(from) ? (counts.get(from) ?? null) : 0,
        outOf: count,
      }));
      return { bars, hidesSome };
    },
    { keepLast: true },
  );
  // The count shows any failure; the fields below must stay usable to mend it.
  if (error) return null;
  if (!data) return <div className="skeleton chart-sized" />;
  const { bars, hidesSome } = data;
  if (bars.length === 0 && !hidesSome)
    return <p className="muted">Nobody in the rest of the audience has a value here.</p>;
  return (
    <>
      {bars.length > 0 && <BarChart title={`${title}, inside the range`} bars={bars} />}
      {hidesSome && <p className="muted fine">Bands of {phrase(null)} people are not drawn.</p>}
    </>
  );
}
