import { cloneElement, type ReactElement, type ReactNode, useId } from "react";
import { Icon } from "./icon.tsx";

type Control = ReactElement<{ id?: string; "aria-describedby"?: string }>;

export function Field({ label, hint, children }: { label: string; hint?: string; children: Control }): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {cloneElement(children, { id, "aria-describedby": hint && `${id}-hint` })}
      {hint && (
        <span id={`${id}-hint`} className="muted fine">
          {hint}
        </span>
      )}
    </div>
  );
}

interface ChoiceProps<Value extends string> {
  readonly label?: string;
  readonly value: Value;
  readonly options: Readonly<Partial<Record<Value, string>>>;
  readonly onChange: (value: NoInfer<Value>) => void;
}

export function Select<Value extends string>({ label, options, onChange, ...rest }: ChoiceProps<Value>): ReactNode {
  return (
    <select aria-label={label} onChange={(event) => onChange(event.target.value as Value)} {...rest}>
      {Object.entries(options).map(([value, text]) => (
        <option key={value} value={value}>
          {text as string}
        </option>
      ))}
    </select>
  );
}

/** Radio buttons, drawn as one control. */
export function Segments<Value extends string>({ label, value, options, onChange }: ChoiceProps<Value>): ReactNode {
  const name = useId();
  return (
    <div className="segments" role="radiogroup" aria-label={label}>
      {Object.entries(options).map(([option, text]) => (
        <label key={option}>
          <input type="radio" name={name} checked={option === value} onChange={() => onChange(option as Value)} />
          {text as string}
        </label>
      ))}
    </div>
  );
}

export function Tick(props: { label: string; isTicked: boolean; onChange(isTicked: boolean): void }): ReactNode {
  return (
    <label className="choice plain">
      <input type="checkbox" checked={props.isTicked} onChange={({ target }) => props.onChange(target.checked)} />
      <span>{props.label}</span>
    </label>
  );
}

export function SearchBox(props: { label: string; value: string; onChange: (text: string) => void }): ReactNode {
  const { label, value, onChange } = props;
  return (
    <div className="search">
      <Icon name="search" />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        value={value}
        onChange={(event) => onChange(event.target.value)}
        // It narrows a list as you type, so Enter must not send the form that it stands in.
        onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
      />
    </div>
  );
}
