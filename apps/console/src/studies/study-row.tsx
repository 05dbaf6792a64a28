import type { StudyWithPlaces } from "@eligo/client";
import type { ReactNode } from "react";
import { describe } from "../audience/words.ts";
import { useNames } from "../shell/catalogue.ts";
import { listSome, shorten } from "../ui/format.ts";
import { studyLink } from "./links.ts";
import { StatusButton } from "./status-button.tsx";
import { EligibleNow, PlacesTaken, StatusBadges, useEligible } from "./study-figures.tsx";

export function StudyRow({ study }: { study: StudyWithPlaces }): ReactNode {
  const { id, name, criteria, excludes, quotas } = study;
  const names = useNames();
  const eligible = useEligible(study);
  return (
    <li>
      <div className="about">
        <div className="row">
          <h2>
            <a href={studyLink(id)}>{name || id}</a>
          </h2>
          <StatusBadges study={study} />
        </div>
        <p className="muted">{shorten(describe(criteria, names), 240)}</p>
        {excludes.length > 0 && <p className="muted fine">Excludes {listSome(excludes, names.study, " and ")}</p>}
        {quotas.length > 0 && (
          <p className="muted fine">Balanced by {listSome(quotas, (quota) => quota.name || quota.id, " and ")}</p>
        )}
      </div>
      <EligibleNow study={study} read={eligible} />
      <PlacesTaken study={study} />
      <StatusButton study={study} className="small steady" />
    </li>
  );
}
