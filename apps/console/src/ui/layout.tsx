import { type ReactNode, useId } from "react";

export function PageHead({
  title,
  lead,
  children,
}: {
  title: string;
  lead: ReactNode;
  children?: ReactNode;
}): ReactNode {
  return (
    <div className="page-head">
      <div>
        <h1>{title}</h1>
        <p className="muted">{lead}</p>
      </div>
      <div className="row">{children}</div>
    </div>
  );
}

export function Card({ title, aside, children }: { title: string; aside?: ReactNode; children: ReactNode }): ReactNode {
  const id = useId();
  return (
    <section className="card padded stack" aria-labelledby={id}>
      <div className="row spread">
        <h2 id={id}>{title}</h2>
        {aside}
      </div>
      {children}
    </section>
  );
}

/** A bar that repeats a figure written beside it. If `part` is only an upper bound, it is hatched. */
export function Meter({
  part,
  whole,
  isBound,
}: {
  part: number | null;
  whole: number | null;
  isBound?: boolean;
}): ReactNode {
  const share = part && whole ? Math.min(1, part / whole) : 0;
  return (
    <span className={isBound ? "meter bound" : "meter"} aria-hidden="true">
      <span style={{ width: share > 0 ? `max(3px, ${100 * share}%)` : 0 }} />
    </span>
  );
}

export function ShowMore({ hidden, onClick }: { hidden: number; onClick: () => void }): ReactNode {
  if (hidden <= 0) return null;
  return (
    <button type="button" className="link" onClick={onClick}>
      Show more ({hidden.toLocaleString("en")} left)
    </button>
  );
}
