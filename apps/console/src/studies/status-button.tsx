import type { Study } from "@eligo/client";
import type { ReactNode } from "react";
import { useAction } from "../shell/api.ts";
import { Failure } from "../ui/states.tsx";
import { changeStudy, studyReads } from "./write.ts";

/** Pauses an active study, and opens any other. */
export function StatusButton({ study, className }: { study: Study; className?: string }): ReactNode {
  const { status } = study;
  const change = useAction(
    (client) => changeStudy(client, study, { status: status === "active" ? "paused" : "active" }),
    studyReads,
  );
  return (
    <>
      <button type="button" className={className} onClick={() => change.mutate()}>
        {{ active: "Pause", paused: "Resume", closed: "Reopen" }[status]}
      </button>
      {change.error && <Failure error={change.error} />}
    </>
  );
}
