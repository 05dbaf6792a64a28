import { type ReactNode, useState } from "react";
import { Field } from "../ui/fields.tsx";
import { Notice } from "../ui/states.tsx";

const refusals = {
  mistyped: "That key was not accepted. It may be mistyped or revoked.",
  revoked: "Your key is no longer accepted, so you were signed out.",
};

export function KeyForm({
  refusal,
  onKey,
}: {
  refusal?: keyof typeof refusals;
  onKey: (key: string) => void;
}): ReactNode {
  const [key, setKey] = useState("");
  return (
    <form
      className="card padded stack sign-in"
      onSubmit={(event) => {
        event.preventDefault();
        onKey(key.trim());
      }}
    >
      <h1>Enter your access key</h1>
      <p className="muted">This service needs a key. It is kept in this tab until you close it or sign out.</p>
      {refusal && <Notice tone="bad">{refusals[refusal]}</Notice>}
      <Field label="Access key">
        <input
          type="password"
          required
          pattern="\s*[!-~]+\s*"
          title="A key has no spaces or accents."
          value={key}
          onChange={(event) => setKey(event.target.value)}
        />
      </Field>
      <button type="submit" className="primary">
        Continue
      </button>
      <p className="muted fine">
        No key? Whoever runs Eligo can make one with <code>eligo keys create --scope researcher</code>
      </p>
    </form>
  );
}
