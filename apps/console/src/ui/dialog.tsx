import type { UseMutationResult } from "@tanstack/react-query";
import { type ReactNode, useEffect, useId, useRef, useState } from "react";
import { Failure, MayHaveHappened } from "./states.tsx";

interface DialogProps {
  readonly title: string;
  readonly confirm: string;
  /** What it confirms is hard to take back. */
  readonly isGrave?: boolean;
  readonly isDisabled?: boolean;
  readonly children: ReactNode;
  onClose(): void;
}

/** A modal form. While it `isHeld`, nothing closes it. */
export function Dialog(props: DialogProps & { isHeld?: boolean; onSubmit(): void }): ReactNode {
  const { title, confirm, isGrave, isDisabled, isHeld, children, onSubmit, onClose } = props;
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog
      ref={dialog}
      className="card"
      aria-labelledby={id}
      onCancel={(event) => isHeld && event.preventDefault()}
      // A browser obeys a second Escape whatever the page says.
      onClose={({ currentTarget }) => (isHeld ? currentTarget.showModal() : onClose())}
    >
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
          <button type="button" disabled={isHeld} onClick={() => dialog.current?.close()}>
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
  /** The request changes nothing, so closing the dialog is enough to call it off. */
  readonly onlyReads?: boolean;
  onDone(result: Result): void;
}

/** A modal form that sends a request. It stays open while the service works, and with what was typed if that fails. */
export function FormDialog<Result>({ action, onlyReads, onDone, children, ...rest }: FormProps<Result>): ReactNode {
  // `action.isPending` follows a moment after the request has left, and an Escape can come between them.
  const [isSent, setSent] = useState(false);
  const isHeld = isSent && !onlyReads;

  function send(): void {
    setSent(true);
    action.mutate(undefined, { onSuccess: (result) => onDone(result), onSettled: () => setSent(false) });
  }

  return (
    <Dialog
      {...rest}
      confirm={action.isPending ? "Working…" : rest.confirm}
      isDisabled={rest.isDisabled || action.isPending}
      isHeld={isHeld}
      onSubmit={send}
    >
      {children}
      {action.error && <Failure error={action.error} />}
      {isHeld && <p className="muted fine">This has begun, and cannot be cancelled.</p>}
      {!onlyReads && <MayHaveHappened error={action.error} />}
    </Dialog>
  );
}
