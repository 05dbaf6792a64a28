import { EligoError } from "@eligo/client";
import type { UseQueryResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { mayPass } from "../shell/api.ts";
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

export function Failure({ error, retry }: { error: Error; retry?: () => unknown }): ReactNode {
  const known = error instanceof EligoError ? error : undefined;
  return (
    <Notice tone="bad">
      <span>
        <strong>{error.message}</strong> {known?.hint} {known?.path && <code>{known.path}</code>}
      </span>
      {retry && mayPass(error) && (
        <button type="button" className="small" onClick={() => retry()}>
          Try again
        </button>
      )}
    </Notice>
  );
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

/** The failure, the wait or the data of a read. Data that belongs to an earlier question is marked busy. */
export function Loaded<Data>({ read, quietly, children }: LoadedProps<Data>): ReactNode {
  if (read.error && quietly) return <p className="muted">{read.error.message}</p>;
  if (read.error) return <Failure error={read.error} retry={read.refetch} />;
  if (read.data === undefined) return <Loading />;
  return (
    <div className="stack" aria-busy={read.isPlaceholderData}>
      {children(read.data)}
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
