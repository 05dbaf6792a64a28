import { isDeepStrictEqual } from "node:util";
import type { ParticipantDocument } from "@eligo/api";
import { addTo, dayOf, formatDay, type IncomingEvent } from "@eligo/schema";
import { participantId } from "../panel/ids.ts";
import { times } from "../panel/random.ts";
import type { Shape } from "../panel/shape.ts";
import type { Endpoint } from "./endpoint.ts";

const mostWatched = 2000;

const listOfEvent: Readonly<Record<string, string>> = {
  StudyStarted: "studies-started",
  StudyCompleted: "studies-completed",
  StudyReturned: "studies-returned",
};

/** The fields of the traffic's events, which are also those of an entry in a participant's history. */
interface Sent {
  readonly type: string;
  readonly id?: string;
  readonly participantId: string;
  readonly studyId?: string;
  readonly filterId?: string;
  readonly responses?: readonly unknown[];
}

/** Remembers every event of some participants, to check afterwards that each was stored once and took effect. */
export class EventSample {
  private readonly watched: ReadonlySet<string>;
  private readonly sent = new Map<string, Sent[]>();
  private readonly firstDay = formatDay(dayOf(Date.now()));

  constructor(shape: Shape) {
    const step = Math.max(20, Math.ceil(shape.participants / mostWatched));
    const count = Math.floor(shape.participants / step);
    this.watched = new Set(times(count, (index) => participantId(shape, (index + 1) * step)));
  }

  note(event: IncomingEvent): IncomingEvent {
    const sent = event as Sent;
    if (this.watched.has(sent.participantId)) addTo(this.sent, sent.participantId, sent);
    return event;
  }

  /** Returns how many events it checked, and throws at the first that is missing. */
  async readBack(query: Endpoint): Promise<number> {
    let checked = 0;
    for (const [id, events] of this.sent) {
      const history = await query.allPages<Sent>(`/v1/participants/${id}/history?limit=1000`, "events");
      const { data } = await query.require<ParticipantDocument>(`/v1/participants/${id}`);
      for (const event of events) {
        const copies = history.filter((stored) => stored.id === event.id).length;
        if (copies !== 1) throw new Error(`The ${event.type} event ${event.id} is in ${id}'s history ${copies} times.`);
        if (!this.shows(data, event, history))
          throw new Error(`The ${event.type} event ${event.id} does not show in ${id}'s document.`);
        checked++;
      }
    }
    return checked;
  }

  private shows(data: ParticipantDocument["data"], event: Sent, history: readonly Sent[]): boolean {
    const { type, studyId, filterId } = event;
    if (studyId !== undefined) return data[listOfEvent[type] as string]?.includes(studyId) ?? false;
    if (filterId === undefined) return String(data["last-active-at"]?.[0] ?? "") >= this.firstDay;
    // Batches overtake each other, so the history says which answer is the latest.
    const latest = history.findLast((stored) => stored.filterId === filterId);
    return isDeepStrictEqual(data[filterId], latest?.responses);
  }
}
