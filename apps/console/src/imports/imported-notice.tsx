import type { ReactNode } from "react";
import { counted } from "../ui/format.ts";
import { Notice } from "../ui/states.tsx";
import { useImports } from "./use-imports.ts";

/** Back can lead here after an undo, so the notice is read from the list of imports. */
export function ImportedNotice({ importId }: { importId: string }): ReactNode {
  const { status, participants = 0 } = useImports().data?.find(({ id }) => id === importId) ?? {};
  if (status === "undoing" || status === "undone") return <Notice tone="info">That import was undone.</Notice>;
  return (
    status === "finished" && (
      <Notice tone="good">Imported {counted(participants, "participant")}. They are live.</Notice>
    )
  );
}
