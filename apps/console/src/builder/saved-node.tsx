import { saved as savedAudience } from "@eligo/client";
import type { ReactNode } from "react";
import { negateIf, type Path, type SavedReference, update } from "../audience/tree.ts";
import { describeSaved } from "../saved/describe.ts";
import { useNames, useSavedAudiences, useSavedVersion } from "../shell/catalogue.ts";
import { useEditing } from "./editing.ts";
import { IncludeSwitch } from "./include-switch.tsx";
import { RemoveButton } from "./remove-button.tsx";

export function SavedNode({
  saved,
  isNegated,
  path,
}: {
  saved: SavedReference;
  isNegated: boolean;
  path: Path;
}): ReactNode {
  const { question, change } = useEditing();
  const names = useNames();
  const { audienceId, version } = saved;
  const latest = useSavedAudiences().data?.find(({ id }) => id === audienceId);
  const isBehind = latest !== undefined && version !== undefined && version < latest.version;
  const earlier = useSavedVersion(isBehind ? audienceId : undefined, version).data;
  const used = isBehind ? earlier : latest;
  const name = names.audience(audienceId);
  const moveToLatest = (): void =>
    change(
      update(question.criteria, path, () =>
        negateIf(isNegated, savedAudience(audienceId, { version: latest?.version })),
      ),
    );
  return (
    <fieldset className={isNegated ? "leaf leaf-head negated" : "leaf leaf-head"} aria-label={name}>
      <div className="summary grow row">
        <div className="grow saved-name">
          <strong>{name}</strong>{" "}
          <span className="condition">saved audience, {version ? `version ${version}` : "latest version"}</span>
          {used && <p className="muted fine">{describeSaved(used, names)}</p>}
          {latest?.deleted && version && <p className="muted fine">It was deleted. This version still applies here.</p>}
          {isBehind && !latest.deleted && (
            <p className="muted fine">
              It has changed since.{" "}
              <button type="button" className="link" onClick={moveToLatest}>
                Use version {latest.version}
              </button>
            </p>
          )}
        </div>
        <IncludeSwitch criterion={saved} isNegated={isNegated} path={path} />
      </div>
      <RemoveButton path={path} label={`Remove ${name}`} />
    </fieldset>
  );
}
