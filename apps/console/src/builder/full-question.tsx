import type { FilterSummary } from "@eligo/client";
import { type ReactNode, use, useState } from "react";
import { RenameDialog } from "../filters/rename-dialog.tsx";
import { AccessContext } from "../shell/api.ts";
import { useNames } from "../shell/catalogue.ts";

/** What the short title above leaves out. */
export function FullQuestion({ filter }: { filter: FilterSummary }): ReactNode {
  const { filterId, title, description, builtIn } = filter;
  const [isRenaming, setRenaming] = useState(false);
  const mayRename = use(AccessContext).scope === "admin" && !builtIn;
  const isShortened = !useNames().filter(filterId).startsWith(title);
  const text = [isShortened && title, description].filter(Boolean).join(" ");
  if (text === "" && !mayRename) return null;
  return (
    <>
      <p className="muted">
        {text && `${text} `}
        {mayRename && (
          <button type="button" className="link fine" onClick={() => setRenaming(true)}>
            Edit the title
          </button>
        )}
      </p>
      {isRenaming && <RenameDialog filter={filter} onClose={() => setRenaming(false)} />}
    </>
  );
}
