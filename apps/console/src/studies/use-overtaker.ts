import type { Study } from "@eligo/client";
import { useState } from "react";
import { Overtaken } from "../shell/writes.ts";

/** The study as it stood when a write of this form was last overtaken. The next try replaces that version. */
export function useOvertaker(error: Error | null): Study | undefined {
  const [newer, setNewer] = useState<Study>();
  if (error instanceof Overtaken && error.current !== newer) setNewer(error.current);
  return newer;
}
