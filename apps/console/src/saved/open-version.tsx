import type { SavedAudience } from "@eligo/client";
import type { ReactNode } from "react";
import { type Question, questionLink } from "../audience/link.ts";
import { go, type Parameters } from "../shell/address.ts";
import { useAction } from "../shell/api.ts";
import { useSavedAudiences, useSavedVersion } from "../shell/catalogue.ts";
import { formatInstant } from "../ui/format.ts";
import { Failure } from "../ui/states.tsx";

export function savedLink({ id, version, criteria }: SavedAudience, question?: Question, others?: Parameters): string {
  return questionLink({ ...question, criteria }, { ...others, saved: id, version: String(version) });
}

interface Props {
  readonly id: string;
  readonly question: Question;
  readonly parameters: Parameters;
  readonly isEdited: boolean;
  /** Leads to the stored criteria, in place of the edits. */
  onDiscard(link: string): void;
}

/** Which version of a saved audience is in the builder, whether it is edited, and the way to its other versions. */
export function OpenVersion({ id, question, parameters, isEdited, onDiscard }: Props): ReactNode {
  const { data: opened, error, refetch } = useSavedVersion(id, Number(parameters.version) || undefined);
  const latest = useSavedAudiences({ isLive: true }).data?.find((audience) => audience.id === id);
  const look = useAction((client, version: number) => client.getAudience(id, { version, includeDeleted: true }));
  if (!opened) return error && <Failure error={error} retry={refetch} />;

  const newest = Math.max(latest?.version ?? 0, opened.version);
  const linkOf = (audience: SavedAudience): string => savedLink(audience, question, parameters);
  return (
    <section className="card row version" aria-label="Saved version">
      <select
        aria-label="Version"
        value={opened.version}
        onChange={({ target }) => look.mutate(Number(target.value), { onSuccess: (other) => go(linkOf(other)) })}
      >
        {Array.from({ length: newest }, (_, index) => newest - index).map((version) => (
          <option key={version} value={version}>
            Version {version}
            {version === newest && " (latest)"}
          </option>
        ))}
      </select>
      <span className="muted">Saved {formatInstant(opened.updatedAt)} UTC</span>
      {opened.version < newest && <span className="badge warn">Not the latest</span>}
      {(latest ?? opened).deleted && <span className="badge bad">Deleted</span>}
      {isEdited && (
        <>
          <span className="badge warn">Edited, not saved</span>
          <button type="button" className="small" onClick={() => onDiscard(linkOf(opened))}>
            Discard the edits
          </button>
        </>
      )}
      {look.error && <Failure error={look.error} />}
    </section>
  );
}
