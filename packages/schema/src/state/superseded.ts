import {
  inOrderOfOccurrence,
  type PanelRuleEvent,
  type QuestionEvent,
  type StoredEvent,
  type StudyEvent,
} from "../events/stored.ts";

// Each field of a study or a question has the value of the event that set it last, in order of occurrence. So however
// long a stream is, a few of its events give the same fold as all of them. The names of fields are a stored format.

export type FieldEvent = StoredEvent<StudyEvent | QuestionEvent | PanelRuleEvent>;

/** Stands for all fields at once. */
export const everyField = "*";

/** What imports say about a question is never superseded, since an undo can bring any of it back. */
export const importedField = "imported";

export function fieldsSetBy({ body }: FieldEvent): string[] {
  switch (body.type) {
    case "StudyPublished":
    case "QuestionCreated":
    case "PanelRuleSet":
      return [everyField];
    case "StudyChanged":
      return ["updatedAt", ...Object.keys(body).filter((key) => key !== "type" && key !== "studyId")];
    case "QuestionUpdated":
      return ["updatedAt", ...Object.keys(body).filter((key) => key !== "type" && key !== "filterId")];
    case "QuestionRemoved":
      return ["removed"];
    case "QuestionInferred":
    case "QuestionImportUndone":
      return [importedField];
  }
}

/** Leaves out the events that no longer affect the fold, whatever comes later. The last stays, for its version. */
export function withoutSuperseded<Event extends FieldEvent>(events: readonly Event[]): Event[] {
  const setLater = new Set<string>();
  const superseded = new Set<Event>();
  for (const event of inOrderOfOccurrence(events).reverse()) {
    const fields = fieldsSetBy(event);
    if (fields[0] === importedField) continue;
    if (setLater.has(everyField) || fields.every((field) => setLater.has(field))) superseded.add(event);
    for (const field of fields) setLater.add(field);
  }
  return events.filter((event) => !superseded.has(event) || event === events.at(-1));
}
