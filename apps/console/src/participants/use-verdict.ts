import type { Eligibility } from "@eligo/client";
import type { UseQueryResult } from "@tanstack/react-query";
import { useRead } from "../shell/api.ts";
import { useStudies } from "../shell/catalogue.ts";

/** Who is asked about, for which study, and on which past day. */
export interface Inquiry {
  readonly id: string;
  readonly study?: string;
  readonly at?: string;
}

/** Without a study, the first is taken. */
export function useVerdict({ id, study: chosen, at }: Inquiry): {
  study?: string;
  verdict: UseQueryResult<Eligibility>;
} {
  const studies = useStudies().data;
  const study = chosen ?? studies?.[0]?.id;
  const verdict = useRead(["eligibility", id, study, at], (client) => client.eligibility(id, study as string, { at }), {
    enabled: study !== undefined,
    keepLast: true,
  });
  return { study, verdict };
}
