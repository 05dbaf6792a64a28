import { type ReactNode, useState } from "react";
import { Icon } from "./icon.tsx";

export function CopyButton({ label, text }: { label: string; text: () => string }): ReactNode {
  const [outcome, setOutcome] = useState<string>();

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text());
      setOutcome("Copied");
    } catch {
      // There is no clipboard over plain HTTP, except on loopback.
      setOutcome("Select it and copy by hand");
    }
    setTimeout(() => setOutcome(undefined), 2000);
  }

  return (
    <button type="button" onClick={copy} aria-live="polite">
      <Icon name={outcome === "Copied" ? "tick" : "copy"} />
      {outcome ?? label}
    </button>
  );
}
