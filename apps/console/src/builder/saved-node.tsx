import { saved as savedAudience } from "@eligo/client";
import type { ReactNode } from "react";
import { negateIf, type Path, type SavedReference, update } from "../audience/tree.ts";
import { describe } from "../audience/words.ts";
import { useNames, useSavedAudiences } from "../shell/catalogue.ts";
import { shorten } from "../ui/format.ts";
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
  const name = names.audience(audienceId);
  const moveToLatest = (): void =>
    change(update(question.criteria, path, () => negateIf(isNegated, savedAudience(audienceId))));
  return (
    <fieldset className={isNegated ? "leaf leaf-head negated" : "leaf leaf-head"} aria-label={name}>
      <div className="summary grow row">
        <div className="grow saved-name">
          <strong>{name}</strong> <span className="condition">saved audience</span>
          {latest && !isBehind && <p className="muted fine">{shorten(describe(latest.criteria, names), 200)}</p>}
          {isBehind && (
            <p className="muted fine">
              This is version {version}.{" "}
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
