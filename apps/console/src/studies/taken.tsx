import type { ReactNode } from "react";
import { useCounts } from "../shell/catalogue.ts";
import { formatCount } from "../ui/format.ts";
import { Meter } from "../ui/layout.tsx";

/** The places of a study or of a cell. `full` says what a withheld `taken` cannot. */
interface Props {
  readonly taken: number | null;
  readonly size: number;
  readonly full?: boolean;
}

/** "3 / 8", or where that is withheld "<10 / 50", "Some of 8" or "All of 8". */
export function TakenFigure({ taken, size, full }: Props): ReactNode {
  const { figure, fewestShown = 0 } = useCounts();
  const word = full ? "All" : taken === null && size < fewestShown ? "Some" : undefined;
  return (
    <>
      {word ?? figure(taken)}{" "}
      <span className="muted">
        {word ? "of" : "/"} {formatCount(size)}
      </span>
    </>
  );
}

export function TakenMeter({ taken, size, full }: Props): ReactNode {
  const { fewestShown = 1 } = useCounts();
  if (taken !== null || full) return <Meter part={taken ?? size} whole={size} />;
  return <Meter isBound part={fewestShown - 1} whole={size} />;
}
