import { type UseQueryResult, useQueryClient } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { inPlainWords, mayHaveHappened, mayPass } from "../shell/failures.ts";
import { Icon, type IconName } from "./icon.tsx";

export function Notice({ tone, children }: { tone: "good" | "warn" | "bad" | "info"; children: ReactNode }): ReactNode {
  return (
    <div className={`notice ${tone}`} role={tone === "bad" ? "alert" : "status"}>
      {children}
    </div>
  );
}

export function Warnings({ warnings }: { warnings: readonly string[] }): ReactNode {
  return [...new Set(warnings)].map((warning) => (
    <Notice key={warning} tone="warn">
      {warning}
    </Notice>
  ));
}

/** "Try again" also repeats every other read of the page that failed, since they usually fail together. */
export function Failure({ error, retry }: { error: Error; retry?: () => unknown }): ReactNode {
  const queries = useQueryClient();
  const { cause, advice } = inPlainWords(error);

  function tryAgain(): void {
    retry?.();
    void queries.refetchQueries(
      { type: "active", predicate: ({ state }) => state.status === "error" },
      { cancelRefetch: false },
    );
  }

  return (
    <Notice tone="bad">
      <span>
        <strong>{cause}</strong> {advice}
      </span>
      {retry && mayPass(error) && (
        <button type="button" className="small" onClick={tryAgain}>
          Try again
        </button>
      )}
    </Notice>
  );
}

/** Stands below the failure of a write that does no harm when it is sent twice. */
export function MayHaveHappened({ error }: { error: Error | null }): ReactNode {
  return (
    mayHaveHappened(error) && <p className="muted fine">It may have been done all the same. Trying again is safe.</p>
  );
}

/** A figure that is too small a part of the page for a notice of its own. */
export function NotShown({ error }: { error: Error }): ReactNode {
  return <span title={inPlainWords(error).cause}>Not shown</span>;
}

export function Loading(): ReactNode {
  return <div className="skeleton" role="status" aria-label="Loading" />;
}

interface LoadedProps<Data> {
  readonly read: UseQueryResult<Data>;
  /** For a read whose failure is usually shown elsewhere on the page too: it raises no second alert. */
  readonly quietly?: boolean;
  children(data: Data): ReactNode;
}

/**
 * The failure, the wait or the data of a read. Data that belongs to an earlier question is marked busy. If a refresh fails
 * for a passing reason, the data stays below the failure, and so does whatever is being typed among it.
 */
export function Loaded<Data>({ read, quietly, children }: LoadedProps<Data>): ReactNode {
  const { data, error } = read;
  const failure =
    error &&
    (quietly ? <p className="muted">{inPlainWords(error).cause}</p> : <Failure error={error} retry={read.refetch} />);
  if (data === undefined || (error && !mayPass(error))) return failure ?? <Loading />;
  return (
    <div className="stack" aria-busy={read.isPlaceholderData}>
      {failure}
      {failure && <p className="muted fine">What follows may be out of date.</p>}
      {children(data)}
    </div>
  );
}

export function Empty({ icon, title, children }: { icon: IconName; title: string; children: ReactNode }): ReactNode {
  return (
    <div className="empty">
      <span className="emblem">
        <Icon name={icon} />
      </span>
      <h2>{title}</h2>
      {children}
    </div>
  );
}
