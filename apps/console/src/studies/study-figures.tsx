import type { StudyCount, StudyWithPlaces } from "@eligo/client";
import type { UseQueryResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useRead } from "../shell/api.ts";
import { useCounts } from "../shell/catalogue.ts";
import { counted } from "../ui/format.ts";
import { NotShown } from "../ui/states.tsx";
import { freePlaces, shutBecause, statusNames } from "./standing.ts";
import { TakenFigure, TakenMeter } from "./taken.tsx";

// What the list and a study's own page both show.

const tones = { active: "good", paused: "warn", closed: "" };

export function StatusBadges({ study }: { study: StudyWithPlaces }): ReactNode {
  return (
    <>
      <span className={`badge ${tones[study.status]}`}>{statusNames[study.status]}</span>
      {freePlaces(study) === 0 && <span className="badge">Full</span>}
    </>
  );
}

export function PlacesTaken({ study: { places, placesTaken, full } }: { study: StudyWithPlaces }): ReactNode {
  const { figure } = useCounts();
  const limited = places !== null && { taken: placesTaken, size: places, full };
  return (
    <p className="stat">
      <strong>{limited ? <TakenFigure {...limited} /> : figure(placesTaken)}</strong>{" "}
      <span className="muted fine">places taken</span>
      {limited && <TakenMeter {...limited} />}
    </p>
  );
}

export function useEligible(study: StudyWithPlaces, { isLive = false } = {}): UseQueryResult<StudyCount> {
  const { id, version, placesTaken } = study;
  return useRead(["eligible", id, version, placesTaken], (client) => client.countEligible(id), {
    keepLast: true,
    isLive,
  });
}

export function EligibleNow({ study, read }: { study: StudyWithPlaces; read: UseQueryResult<StudyCount> }): ReactNode {
  const { figure, phrase } = useCounts();
  const { data, error } = read;
  const reason = shutBecause(study);
  if (reason) {
    return (
      <p className="stat">
        <strong>Nobody</strong> <span className="muted fine">can start: it is {reason}</span>
      </p>
    );
  }
  return (
    <p className="stat">
      <strong>{error ? <NotShown error={error} /> : data ? figure(data.now) : "…"}</strong>{" "}
      <span className="muted fine">can take it now</span>{" "}
      {!error && data && data.now !== 0 && data.activeWithinDays !== null && (
        <span className="muted fine">
          {phrase(data.activeNow)} active in {counted(data.activeWithinDays, "day")}
        </span>
      )}
    </p>
  );
}
