import type { Dated, Participant } from "../state/participant.ts";
import type { Response } from "../values/response.ts";

// A stored format: everything about a participant but their studies, as JSON text in `participant_state.state`.

type Scalars = Omit<Participant, "version" | "answers" | "groups" | "studies">;

/** Entries are flat: key, value, key, value. A number in a key's place is the time of the entries after it. */
type Entries = unknown[];

export function encodeState(person: Participant): string {
  const { id, joinedAt, lastActiveAt, banned, deleted, replacedAt, approvals, rejections, everFlags } = person;
  const scalars: Scalars = {
    id,
    joinedAt,
    lastActiveAt,
    banned,
    deleted,
    replacedAt,
    approvals,
    rejections,
    everFlags,
  };
  const answers = encodeEntries(person.answers, (responses) => (responses.length === 1 ? responses[0] : responses));
  return JSON.stringify([scalars, answers, encodeEntries(person.groups, (member) => member)]);
}

/** The participant, without any of their studies. */
export function decodeState(text: string, version: number): Participant {
  const [scalars, answers, groups] = JSON.parse(text) as [Scalars, Entries, Entries];
  return {
    id: scalars.id,
    version,
    joinedAt: scalars.joinedAt,
    lastActiveAt: scalars.lastActiveAt,
    banned: scalars.banned,
    deleted: scalars.deleted,
    replacedAt: scalars.replacedAt,
    approvals: scalars.approvals,
    rejections: scalars.rejections,
    everFlags: scalars.everFlags,
    answers: decodeEntries(answers, (value) => (Array.isArray(value) ? value : [value]) as Response[]),
    groups: decodeEntries(groups, (member) => member as boolean),
    studies: new Map(),
  };
}

/** Sorted, so that equal states have equal text. */
function encodeEntries<Value>(map: Map<string, Dated<Value>>, encode: (value: Value) => unknown): Entries {
  const entries: Entries = [];
  let time: number | undefined;
  for (const [key, { at, value }] of [...map].sort(([a, x], [b, y]) => x.at - y.at || (a < b ? -1 : 1))) {
    if (at !== time) entries.push(at);
    time = at;
    entries.push(key, encode(value));
  }
  return entries;
}

function decodeEntries<Value>(entries: Entries, decode: (value: unknown) => Value): Map<string, Dated<Value>> {
  const map = new Map<string, Dated<Value>>();
  let at = 0;
  for (let place = 0; place < entries.length; place++) {
    const entry = entries[place];
    if (typeof entry === "number") at = entry;
    else map.set(entry as string, { at, value: decode(entries[++place]) });
  }
  return map;
}
