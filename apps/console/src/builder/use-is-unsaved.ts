import type { Audience } from "@eligo/client";
import { isBlank } from "../audience/tree.ts";
import type { Parameters } from "../shell/address.ts";
import { useRead } from "../shell/api.ts";
import { useSavedVersion } from "../shell/catalogue.ts";
import { isSame } from "../shell/writes.ts";

/**
 * Whether the criteria differ from those of the saved audience or the study that the address names. If it names neither,
 * any criterion is unsaved. The result is missing while that is being read.
 */
export function useIsUnsaved(criteria: Audience, { saved, version, study, copy }: Parameters): boolean | undefined {
  const studyId = study ?? copy;
  const ofAudience = useSavedVersion(saved, Number(version) || undefined);
  const ofStudy = useRead(["study", studyId], (client) => client.getStudy(studyId as string), {
    enabled: studyId !== undefined,
  });
  if (saved === undefined && studyId === undefined) return !isBlank(criteria);
  const { data, isPending } = studyId === undefined ? ofAudience : ofStudy;
  return isPending ? undefined : !isSame(data?.criteria, criteria);
}
