import type { UseMutationResult } from "@tanstack/react-query";
import { type ReactNode, useEffect, useId, useRef } from "react";
import { Failure } from "./states.tsx";

interface Props {
  readonly title: string;
  readonly confirm: string;
  readonly action: Pick<UseMutationResult<unknown, Error>, "error" | "isPending">;
  readonly children: ReactNode;
  onSubmit(): void;
  onClose(): void;
}

/** A modal form. It stays open, with what was typed, if its action fails. */
export function FormDialog({ title, confirm, action, children, onSubmit, onClose }: Props): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog ref={dialog} className="card" aria-labelledby={id} onClose={onClose}>
      <form
        className="padded stack"
        onSubmit={(event) => {
          event.preventDefault();
          onSubmit();
        }}
      >
        <h2 id={id}>{title}</h2>
        {children}
        {action.error && <Failure error={action.error} />}
        <div className="row end">
          <button type="button" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button type="submit" className="primary" disabled={action.isPending}>
            {action.isPending ? "Working…" : confirm}
          </button>
        </div>
      </form>
    </dialog>
  );
}
