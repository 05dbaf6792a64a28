import { type ReactNode, useState } from "react";
import { useStudies } from "../shell/catalogue.ts";
import { statusNames } from "../studies/standing.ts";
import { Field, Select } from "../ui/fields.tsx";
import { Card } from "../ui/layout.tsx";
import { TickList } from "../ui/tick-list.tsx";
import type { StudyDraft } from "./study-draft.ts";

interface Props {
  readonly id: string;
  readonly draft: StudyDraft;
  onChange(change: Partial<StudyDraft>): void;
}

export function SettingsCard({ id, draft, isPublished, onChange }: Props & { isPublished: boolean }): ReactNode {
  return (
    <Card title="Settings">
      <div className="pair roomy">
        <Field label="Name">
          <input maxLength={1000} value={draft.name} onChange={({ target }) => onChange({ name: target.value })} />
        </Field>
        {!isPublished && (
          <Field label="Study id" hint="Other systems know the study by this. It cannot be changed later.">
            <input required maxLength={256} value={id} onChange={({ target }) => onChange({ id: target.value })} />
          </Field>
        )}
      </div>
      <div className="pair">
        <Field label="Places">
          <input
            type="number"
            min={0}
            placeholder="No limit"
            value={draft.places}
            onChange={({ target }) => onChange({ places: target.value })}
          />
        </Field>
        <Field label="Time limit in minutes" hint="Whoever takes longer loses their place.">
          <input
            type="number"
            min={0.01}
            max={35_000_000}
            step="any"
            placeholder="No limit"
            value={draft.minutes}
            onChange={({ target }) => onChange({ minutes: target.value })}
          />
        </Field>
        <Field label="Status">
          <Select value={draft.status} options={statusNames} onChange={(status) => onChange({ status })} />
        </Field>
      </div>
    </Card>
  );
}

export function ExclusionsCard({ id, draft: { excludes }, onChange }: Omit<Props, "id"> & { id?: string }): ReactNode {
  // A study can exclude one that was never published here, and is known only from events.
  const [first] = useState(excludes);
  const published = (useStudies().data ?? []).map((study) => [study.id, study.name || study.id] as const);
  const others = new Map([...first.map((other) => [other, other] as const), ...published]);
  if (id !== undefined) others.delete(id);
  if (others.size === 0) return null;
  return (
    <Card title="Exclusions">
      <p className="muted">Nobody can take both this study and one that you tick.</p>
      <TickList
        options={others}
        ticked={excludes}
        searchLabel="Search studies"
        onChange={(ticked) => onChange({ excludes: ticked })}
      />
    </Card>
  );
}
