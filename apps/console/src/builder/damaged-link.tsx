import type { ReactNode } from "react";
import { linkTo } from "../shell/address.ts";
import { Empty } from "../ui/states.tsx";

export function DamagedLink(): ReactNode {
  return (
    <div className="card">
      <Empty icon="funnel" title="This link does not hold a whole audience">
        <p>It may have been cut short on its way. Ask for it again, or for the audience’s JSON.</p>
        <a className="button primary" href={linkTo("audience")}>
          Start a new audience
        </a>
      </Empty>
    </div>
  );
}
