import type { UseMutationResult } from "@tanstack/react-query";
import { type ReactNode, useEffect, useId, useRef } from "react";
import { Failure } from "./states.tsx";

interface DialogProps {
  readonly title: string;
  readonly confirm: string;
  /** What it confirms is hard to take back. */
  readonly isGrave?: boolean;
  readonly isDisabled?: boolean;
  readonly children: ReactNode;
  onClose(): void;
}

/** A modal form. */
export function Dialog(props: DialogProps & { onSubmit(): void }): ReactNode {
  const { title, confirm, isGrave, isDisabled, children, onSubmit, onClose } = props;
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
        <div className="row end">
          <button type="button" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button type="submit" className={isGrave ? "primary grave" : "primary"} disabled={isDisabled}>
            {confirm}
          </button>
        </div>
      </form>
    </dialog>
  );
}

interface FormProps<Result> extends DialogProps {
  readonly action: UseMutationResult<Result, Error, void>;
  onDone(result: Result): void;
}

/** A modal form that sends a request. It stays open, with what was typed, if that fails. */
export function FormDialog<Result>({ action, onDone, children, ...rest }: FormProps<Result>): ReactNode {
  return (
    <Dialog
      {...rest}
      confirm={action.isPending ? "Working…" : rest.confirm}
      isDisabled={rest.isDisabled || action.isPending}
      onSubmit={() => action.mutate(undefined, { onSuccess: (result) => onDone(result) })}
    >
      {children}
      {action.error && <Failure error={action.error} />}
    </Dialog>
  );
}
