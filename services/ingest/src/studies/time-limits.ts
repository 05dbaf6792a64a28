import { execute } from "@eligo/database";
import { trueParticipants } from "@eligo/eligibility";
import type { Append } from "@eligo/event-store";
import { distinct, groupBy, type Instant, isOnlyStarted } from "@eligo/schema";
import type { IngestContext } from "../context.ts";
import { stamp } from "../events/stamp.ts";

interface Expired {
  readonly expires_at: Instant;
  readonly participant: number;
  readonly study: number;
  readonly participant_id: string;
  readonly study_id: string;
}

const admissionsAtOnce = 500;

const expiredAfter = {
  text: `
    select expires_at::float8, participant, study,
      (select id from participant where number = admission.participant) as participant_id,
      (select id from study where number = admission.study) as study_id
    from admission where may_time_out and expires_at <= $1 and (expires_at, participant, study) > ($2, $3, $4)
    order by admission.expires_at, participant, study limit ${admissionsAtOnce}`,
};

/**
 * Records a `StudyTimedOut` for each admission whose time is up. The read model only says where to look. The decision
 * rests on the participant's events, and is stored only if their stream has not moved since. So a completion that is
 * stored first prevents it, and of several processes only one records it. Whatever loses a race is seen again next time.
 */
export async function recordTimeOuts(context: IngestContext): Promise<void> {
  const now = context.clock();
  for (let after = [0, 0, 0]; ; ) {
    const expired = await execute<Expired>(context.db, expiredAfter, [Math.floor(now), ...after]);
    const last = expired.at(-1);
    if (!last) return;
    const appends = await timeOutsFor(context, expired);
    if (appends.length > 0) await store(context, appends);
    if (expired.length < admissionsAtOnce) return;
    after = [last.expires_at, last.participant, last.study];
  }
}

async function timeOutsFor(context: IngestContext, expired: readonly Expired[]): Promise<Append[]> {
  // A row may have lost its participant or its study, until a rebuild repairs that.
  const named = expired.filter(({ participant_id, study_id }) => participant_id && study_id);
  const byParticipant = groupBy(named, ({ participant_id }) => participant_id);
  const selection = { filterIds: [], studyIds: distinct(named.map(({ study_id }) => study_id)) };
  const participants = await trueParticipants(context, [...byParticipant.keys()], async () => selection);
  return [...participants].flatMap(([participantId, { stream, head, person }]) => {
    const events = (byParticipant.get(participantId) ?? [])
      .filter(({ study_id }) => isOnlyStarted(person?.studies.get(study_id)?.flags ?? 0))
      .map(({ study_id: studyId, expires_at }) => ({
        body: { type: "StudyTimedOut", participantId, studyId } as const,
        occurredAt: expires_at,
      }));
    return events.length > 0 ? [stamp(stream, head, events, context.clock())] : [];
  });
}

async function store({ append, project }: IngestContext, appends: readonly Append[]): Promise<void> {
  const counts = await append(appends);
  await project(
    appends.flatMap(({ stream, head }) => {
      const count = counts.get(stream) ?? 0;
      return count > 0 ? [{ stream, version: head.version + count }] : [];
    }),
  );
}
