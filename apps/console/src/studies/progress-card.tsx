import type { StudyCount, StudyWithPlaces } from "@eligo/client";
import type { UseQueryResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useRead } from "../shell/api.ts";
import { useCounts } from "../shell/catalogue.ts";
import { capitalise, counted, listSome } from "../ui/format.ts";
import { Notice, NotShown } from "../ui/states.tsx";
import { freePlaces, shutBecause } from "./standing.ts";
import { EligibleNow, PlacesTaken } from "./study-figures.tsx";

const stages = ["started", "completed", "approved"] as const;
const exits = [
  ["returned", "returned it"],
  ["timedOut", "ran out of time"],
  ["rejected", "had their work rejected"],
] as const;

export function ProgressCard({
  study,
  eligible,
}: {
  study: StudyWithPlaces;
  eligible: UseQueryResult<StudyCount>;
}): ReactNode {
  const { figure, phrase } = useCounts();
  const { data, error } = useRead(["progress", study.id], (client) => client.studyProgress(study.id), { isLive: true });
  const left = exits.flatMap(([exit, words]) => (data && data[exit] !== 0 ? `${phrase(data[exit])} ${words}` : []));
  const free = freePlaces(study);
  const now = eligible.isPlaceholderData ? undefined : eligible.data?.now;
  const isShort = !shutBecause(study) && free < Infinity && study.placesTaken !== null && now != null && now < free;
  return (
    <section className="card padded stack" aria-label="Progress">
      <div className="stats">
        <PlacesTaken study={study} />
        {stages.map((stage) => (
          <p key={stage} className="stat">
            <strong>{error ? <NotShown error={error} /> : data ? figure(data[stage]) : "…"}</strong>{" "}
            <span className="muted fine">{stage}</span>
          </p>
        ))}
        <EligibleNow study={study} read={eligible} />
      </div>
      {left.length > 0 && (
        <p className="muted fine">{capitalise(listSome(left, String, " and "))}, which frees their places.</p>
      )}
      {isShort && (
        <Notice tone="warn">
          It has {counted(free, "free place")}, but {now === 0 ? "nobody" : `only ${phrase(now)}`} can take it. Widen
          its audience, or offer fewer places.
        </Notice>
      )}
    </section>
  );
}
