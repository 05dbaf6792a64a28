import type { StudyFields, StudyStatus } from "@eligo/client";
import { type ReactNode, useState } from "react";
import { useStudies } from "../shell/catalogue.ts";
import { Field, SearchBox, Select } from "../ui/fields.tsx";
import { includesText } from "../ui/format.ts";

export const statusNames: Record<StudyStatus, string> = { active: "Active", paused: "Paused", closed: "Closed" };

export type Settings = Required<Pick<StudyFields, "name" | "status" | "places">> & {
  readonly excludes: readonly string[];
};

interface Props {
  readonly id: string;
  readonly settings: Settings;
  /** Further fields, after the name. */
  readonly children?: ReactNode;
  onChange(settings: Settings): void;
}

export function StudyForm({ id, settings, children, onChange }: Props): ReactNode {
  const set = (change: Partial<Settings>): void => onChange({ ...settings, ...change });
  return (
    <>
      <Field label="Name">
        <input value={settings.name ?? ""} onChange={(event) => set({ name: event.target.value || null })} />
      </Field>
      {children}
      <div className="pair">
        <Field label="Places">
          <input
            type="number"
            min={0}
            placeholder="No limit"
            value={settings.places ?? ""}
            onChange={({ target }) => set({ places: target.value === "" ? null : Number(target.value) })}
          />
        </Field>
        <Field label="Status">
          <Select value={settings.status} options={statusNames} onChange={(status) => set({ status })} />
        </Field>
      </div>
      <Exclusions id={id} excludes={settings.excludes} onChange={(excludes) => set({ excludes })} />
    </>
  );
}

function Exclusions(props: {
  id: string;
  excludes: readonly string[];
  onChange: (excludes: string[]) => void;
}): ReactNode {
  const { id, excludes, onChange } = props;
  const [search, setSearch] = useState("");
  // A study can exclude one that was never published here, and is known only from events.
  const [first] = useState(excludes);
  const published = (useStudies().data ?? []).map((study) => [study.id, study.name || study.id] as const);
  const others = new Map([...first.map((other) => [other, other] as const), ...published]);
  others.delete(id);
  const found = [...others].filter(([other, name]) => includesText(`${other}\n${name}`, search)).slice(0, 200);
  if (others.size === 0) return null;
  return (
    <fieldset className="field">
      <legend>Exclusions</legend>
      <span className="muted fine">Nobody can take both this study and one that you tick.</span>
      {others.size > 5 && <SearchBox label="Search studies" value={search} onChange={setSearch} />}
      <div className="tick-list">
        {found.map(([other, name]) => (
          <label key={other} className="choice plain">
            <input
              type="checkbox"
              checked={excludes.includes(other)}
              onChange={({ target }) =>
                onChange(target.checked ? [...excludes, other] : excludes.filter((kept) => kept !== other))
              }
            />
            <span>{name}</span>
          </label>
        ))}
      </div>
    </fieldset>
  );
}
