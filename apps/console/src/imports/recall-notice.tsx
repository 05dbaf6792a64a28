import type { ImportReport } from "@eligo/survey-reader";
import type { ReactNode } from "react";
import { listSome } from "../ui/format.ts";
import { Notice } from "../ui/states.tsx";

export type Recalled = NonNullable<ImportReport["recalled"]>;

interface Props {
  readonly recalled: Recalled;
  readonly report: ImportReport;
  readonly isApplied: boolean;
  onChange(isApplied: boolean): void;
}

export function RecallNotice({ recalled: { importId, options }, report, isApplied, onChange }: Props): ReactNode {
  const renamed = Object.entries(options.columns ?? {}).flatMap(([name, { filterId }]) => {
    const header = /^#\d+$/.test(name) ? report.columns[Number(name.slice(1)) - 1]?.header : name;
    return filterId ? [`“${header}” is “${filterId}”`] : [];
  });
  const ids = renamed.length > 0 ? `: ${listSome(renamed, String)}` : "";
  return (
    <Notice tone="info">
      <span className="grow offer">
        {isApplied
          ? `This plan starts from the corrections of the earlier import ${importId}${ids}.`
          : `The earlier import ${importId} had corrections that fit this file${ids}.`}
      </span>
      <button type="button" className="small" onClick={() => onChange(!isApplied)}>
        {isApplied ? "Start without them" : "Start from them"}
      </button>
    </Notice>
  );
}
