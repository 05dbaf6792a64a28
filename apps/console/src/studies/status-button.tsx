import type { Study } from "@eligo/client";
import type { ReactNode } from "react";
import { useAction } from "../shell/api.ts";
import { Failure } from "../ui/states.tsx";
import { useSettled } from "../ui/use-settled.ts";
import { changeStudy, studyReads } from "./write.ts";

/** Pauses an active study, and opens any other. */
export function StatusButton({ study, className }: { study: Study; className?: string }): ReactNode {
  const { status } = study;
  const change = useAction(
    (client) => changeStudy(client, study, { status: status === "active" ? "paused" : "active" }),
    studyReads,
  );
  // When someone else's change turns Pause into Resume, a click that was already on its way must not land.
  const hasJustTurned = useSettled(status, 800) !== status && change.data?.version !== study.version;
  return (
    <>
      <button
        key={String(status === "closed")}
        type="button"
        disabled={hasJustTurned && !change.isPending}
        className={className}
        onClick={() => change.mutate()}
      >
        {{ active: "Pause", paused: "Resume", closed: "Reopen" }[status]}
      </button>
      {change.error && <Failure error={change.error} />}
    </>
  );
}
