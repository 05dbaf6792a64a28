import type { Study } from "@eligo/client";
import type { ReactNode } from "react";
import { questionLink } from "../audience/link.ts";
import { AudienceSummary } from "../audience/summary.tsx";
import { conflictsOf } from "../publish/pool.ts";
import { useNames, useStudies } from "../shell/catalogue.ts";
import { Link } from "../shell/link.tsx";
import { formatDuration, listSome } from "../ui/format.ts";
import { Card } from "../ui/layout.tsx";

export function AboutCard({ study }: { study: Study }): ReactNode {
  const { id, version, criteria, excludes, timeLimitSeconds, workspace } = study;
  const names = useNames();
  const conflicts = conflictsOf(id, excludes, useStudies().data);
  const facts = {
    Excludes: conflicts.length > 0 && listSome(conflicts, (other) => `“${names.study(other)}”`, " and ", 12),
    "Time limit": timeLimitSeconds !== null && formatDuration(timeLimitSeconds),
    Workspace: workspace,
    "Study id": id,
  };
  const audienceLink = questionLink({ criteria, activeWithinDays: null }, { study: id, version: String(version) });
  return (
    <Card title="Who it is for" aside={<Link to={audienceLink}>Change the audience</Link>}>
      <AudienceSummary criteria={criteria} />
      <dl className="answers narrow">
        {Object.entries(facts).map(
          ([label, text]) =>
            text && (
              <div key={label}>
                <dt className="muted">{label}</dt>
                <dd>{text}</dd>
              </div>
            ),
        )}
      </dl>
    </Card>
  );
}
