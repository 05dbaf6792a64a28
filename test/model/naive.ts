// The API's rules, written the slow and obvious way. It shares no code with the product.

export const keyOf = (value) => String(value).normalize("NFC").trim().replace(/\s+/g, " ").toLowerCase();
export const numberOf = (value) =>
  typeof value === "number" || /^\s*-?\d+(\.\d+)?\s*$/.test(value) ? Number(value) : undefined;
export const dateOf = (value) => (/^\d{4}-\d\d-\d\d(T|$)/.test(value) ? value.slice(0, 10) : undefined);

const statuses = {
  StudyStarted: "started",
  StudyCompleted: "completed",
  StudyReturned: "returned",
  StudyApproved: "approved",
  StudyRejected: "rejected",
  StudyTimedOut: "timed-out",
};
const activity = [
  "ParticipantQuestionAnswered",
  "ParticipantJoined",
  "ParticipantActive",
  "StudyStarted",
  "StudyCompleted",
  "StudyReturned",
];

/** Participants as `{id, banned, data}`, from events in the order sent, each with an `occurredAt`. */
export function replay(sent, now) {
  const seen = new Set();
  const events = sent
    .filter(
      ({ participantId, id }) => !id || (!seen.has(`${participantId} ${id}`) && seen.add(`${participantId} ${id}`)),
    )
    .filter(({ occurredAt }) => Date.parse(occurredAt) <= Date.parse(now))
    .sort((a, b) => Date.parse(a.occurredAt) - Date.parse(b.occurredAt));
  const people = new Map();
  for (const event of events) {
    const id = event.participantId;
    if (!people.has(id)) people.set(id, { id, banned: false, data: new Map([["participant-id", [id]]]) });
    apply(people.get(id), event);
  }
  for (const { data } of people.values()) {
    const [approved, rejected] = ["approved", "rejected"].map((status) => data.get(`studies-${status}`)?.length ?? 0);
    data.set("approval-count", [approved]);
    if (approved + rejected > 0) data.set("approval-rate", [(100 * approved) / (approved + rejected)]);
    const birth = data.get("date-of-birth")?.[0];
    if (birth)
      data.set("age", [
        Number(now.slice(0, 4)) - Number(birth.slice(0, 4)) - (now.slice(5, 10) < birth.slice(5, 10) ? 1 : 0),
      ]);
    for (const [filterId, values] of data) if (values.length === 0) data.delete(filterId);
  }
  return [...people.values()];
}

function apply(person, { type, occurredAt, filterId, responses, groupId, studyId }) {
  const { data } = person;
  const remove = (list, id) =>
    data.set(
      list,
      (data.get(list) ?? []).filter((other) => other !== id),
    );
  const add = (list, id) => data.set(list, [...remove(list, id).get(list), id].sort());
  const day = new Date(occurredAt).toISOString().slice(0, 10);
  if (activity.includes(type)) data.set("last-active-at", [day]);
  if (type === "ParticipantJoined" && !data.has("joined-at")) data.set("joined-at", [day]);
  if (type === "ParticipantBanned" || type === "ParticipantUnbanned") person.banned = type === "ParticipantBanned";
  if (type === "ParticipantGroupJoined") add("participant-groups", groupId);
  if (type === "ParticipantGroupLeft") remove("participant-groups", groupId);
  if (type === "ParticipantQuestionAnswered") {
    const given = responses.filter((value) => value !== null && keyOf(value) !== "");
    data.set(
      filterId,
      given.filter((value, place) => given.findIndex((other) => keyOf(other) === keyOf(value)) === place),
    );
  }
  if (statuses[type]) {
    add("studies-started", studyId);
    add(`studies-${statuses[type]}`, studyId);
    if (type === "StudyApproved") remove("studies-rejected", studyId);
    if (type === "StudyRejected") remove("studies-approved", studyId);
  }
}

const numeric = ["age", "approval-count", "approval-rate", "height"];
const dated = ["date-of-birth", "last-active-at", "joined-at"];
export const holdsIds = (filterId) => /^(studies|participant)-/.test(filterId);

/** What a value is compared as on a filter. `height` is the one question that the tests declare as a number. */
export function comparable(filterId, value) {
  if (holdsIds(filterId)) return value;
  if (numeric.includes(filterId)) return numberOf(value) ?? keyOf(value);
  return dated.includes(filterId) ? (dateOf(value) ?? keyOf(value)) : keyOf(value);
}

export function matches(node, person, now) {
  const values = person.data.get(node.filterId) ?? [];
  switch (node.type) {
    case "AND":
      return node.criteria.every((child) => matches(child, person, now));
    case "OR":
      return node.criteria.some((child) => matches(child, person, now));
    case "NOT":
      return !matches(node.criteria, person, now);
    case "ANSWERED":
      return values.length > 0;
    case "TEXT":
      return values.some((value) => keyOf(value).includes(keyOf(node.query)));
    case "SELECT": {
      const has = (wanted) =>
        values.some((value) => comparable(node.filterId, value) === comparable(node.filterId, wanted));
      return node.selectedValues.length > 0 && node.selectedValues[node.match === "all" ? "every" : "some"](has);
    }
    default: {
      const [lower, upper] = [node.selectedRange.lower, node.selectedRange.upper].map((end) => resolve(end, now));
      return values
        .map(node.type === "NUMBER_RANGE" ? numberOf : dateOf)
        .some((value) => value !== undefined && value >= (lower ?? value) && value <= (upper ?? value));
    }
  }
}

function resolve(end, now) {
  return /DAYS$/.test(end)
    ? new Date(Date.parse(now) - Number.parseInt(end, 10) * 86_400_000).toISOString().slice(0, 10)
    : end;
}

export function audienceOf(people, { criteria, activeWithinDays }, now) {
  const since = activeWithinDays === null ? "" : resolve(`${activeWithinDays} DAYS`, now);
  return people.filter(
    (person) =>
      !person.banned && (person.data.get("last-active-at")?.[0] ?? "") >= since && matches(criteria, person, now),
  );
}

export function reasonsFor(person, studyId, studies, people, now, panelRule) {
  const { criteria, status = "active", places = null, excludes = [] } = studies[studyId];
  const has = (who, list, id) => who.data.get(`studies-${list}`)?.includes(id) ?? false;
  const holds = (who) =>
    has(who, "approved", studyId) ||
    (has(who, "started", studyId) && !["returned", "timed-out", "rejected"].some((list) => has(who, list, studyId)));
  const conflicts = [
    ...excludes,
    ...Object.keys(studies).filter((other) => studies[other].excludes?.includes(studyId)),
  ];
  const reasons = {
    banned: person.banned,
    study_not_active: status !== "active",
    study_full: places !== null && people.filter(holds).length >= places,
    already_started: has(person, "started", studyId),
    excluded: conflicts.some((id) => has(person, "started", id)),
    criteria_not_met: !matches(criteria, person, now),
    panel_rule_not_met: panelRule !== undefined && !matches(panelRule, person, now),
  };
  return Object.keys(reasons).filter((reason) => reasons[reason]);
}
