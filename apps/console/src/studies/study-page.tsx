import type { StudyWithPlaces } from "@eligo/client";
import { type ReactNode, use } from "react";
import { linkTo } from "../shell/address.ts";
import { AccessContext, useRead } from "../shell/api.ts";
import { PageHead } from "../ui/layout.tsx";
import { Failure, Loading } from "../ui/states.tsx";
import { AboutCard } from "./about-card.tsx";
import { ParticipantsCard } from "./participants-card.tsx";
import { ProgressCard } from "./progress-card.tsx";
import { QuotaCard } from "./quota-card.tsx";
import { StudyActions } from "./study-actions.tsx";
import { StatusBadges, useEligible } from "./study-figures.tsx";
import { VersionsCard } from "./versions-card.tsx";

export function StudyPage({ id }: { id: string }): ReactNode {
  const { data, error, refetch } = useRead(["study", id], (client) => client.getStudy(id), { isLive: true });
  if (data) return <LiveStudy study={data} failure={error && <Failure error={error} retry={refetch} />} />;
  if (!error) return <Loading />;
  return (
    <>
      <Failure error={error} retry={refetch} />
      <a href={linkTo("studies")}>All studies</a>
    </>
  );
}

/** While the service does not answer, the last figures stay below the `failure`. */
function LiveStudy({ study, failure }: { study: StudyWithPlaces; failure: ReactNode }): ReactNode {
  const isAdmin = use(AccessContext).scope === "admin";
  const eligible = useEligible(study, { isLive: true });
  const lead = (
    <span className="row">
      <StatusBadges study={study} />
      {failure ? "These figures may be out of date." : "This page follows the study as it fills."}
    </span>
  );
  return (
    <>
      <PageHead title={study.name || study.id} lead={lead}>
        <StudyActions study={study} activeWithinDays={eligible.data?.activeWithinDays ?? null} />
      </PageHead>
      {failure}
      <ProgressCard study={study} eligible={eligible} />
      <div className="columns">
        {(isAdmin || study.quotas.length > 0) && (
          <div className="stack">
            {study.quotas.map((quota) => (
              <QuotaCard key={quota.id} quota={quota} />
            ))}
            {isAdmin && <ParticipantsCard study={study} />}
          </div>
        )}
        <div className="stack">
          <AboutCard study={study} />
          <VersionsCard study={study} />
        </div>
      </div>
    </>
  );
}
