import type { ImportReport, UnjoinedBoxes } from "@eligo/survey-reader";
import type { ReactNode } from "react";
import { listSome } from "../ui/format.ts";
import { Notice } from "../ui/states.tsx";

export function JoinOffers({
  report,
  onJoin,
}: {
  report: ImportReport;
  onJoin(boxes: UnjoinedBoxes): void;
}): ReactNode {
  const titleAt = (position: number): string => `“${report.columns[position - 1]?.title}”`;
  return report.unjoined.map((boxes) => (
    <Notice key={boxes.filterId} tone="info">
      <span className="grow offer">
        {boxes.question
          ? `The ${boxes.columns.length} columns of “${boxes.question}”`
          : listSome(boxes.columns, titleAt, " and ")}{" "}
        look like the tick boxes of one question, but each is a filter of its own.
      </span>
      <button type="button" className="small" onClick={() => onJoin(boxes)}>
        Join them
      </button>
    </Notice>
  ));
}
