import type { Study } from "@eligo/client";
import type { ReactNode } from "react";
import { useAction } from "../shell/api.ts";
import { Failure } from "../ui/states.tsx";
import { studyReads } from "./links.ts";

/** Pauses an active study, and opens any other. */
export function StatusButton({ study: { id, status }, className }: { study: Study; className?: string }): ReactNode {
  const change = useAction(
    (client) => client.patchStudy(id, { status: status === "active" ? "paused" : "active" }),
    studyReads,
  );
  return (
    <>
      <button type="button" className={className} onClick={() => change.isPending || change.mutate()}>
        {{ active: "Pause", paused: "Resume", closed: "Reopen" }[status]}
      </button>
      {change.error && <Failure error={change.error} />}
    </>
  );
}
