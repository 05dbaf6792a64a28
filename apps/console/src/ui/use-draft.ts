import { useEffect, useEffectEvent, useState } from "react";

interface Draft<Value> {
  readonly value: Value;
  readonly isTyping: boolean;
  set(value: Value): void;
  /** Hands it on now. Call this on blur, so that a click elsewhere acts on what was typed. */
  leave(): void;
}

interface State<Value> {
  readonly value: Value;
  readonly isTyping: boolean;
  /** The saved value that this draft belongs to. Missing just after `commit`, whose own change must not end it. */
  readonly base?: string;
}

/**
 * What is being typed. It is handed on after a pause, so that Back undoes a number and not a digit.
 * It keeps its spelling, even if `commit` refuses it, until something else changes `saved`.
 */
export function useDraft<Value>(saved: Value, commit: (value: Value) => void, pauseMs = 300): Draft<Value> {
  const base = JSON.stringify(saved);
  const [draft, setDraft] = useState<State<Value>>();
  if (draft && draft.base !== base) setDraft(draft.base === undefined ? { ...draft, base } : undefined);

  function leave(): void {
    if (!draft?.isTyping) return;
    commit(draft.value);
    setDraft({ value: draft.value, isTyping: false });
  }

  const onPause = useEffectEvent(leave);
  useEffect(() => {
    if (!draft?.isTyping) return;
    const timer = setTimeout(() => onPause(), pauseMs);
    return () => clearTimeout(timer);
  }, [draft, pauseMs]);

  const set = (value: Value): void => setDraft({ value, base, isTyping: true });
  return { value: draft ? draft.value : saved, isTyping: draft?.isTyping ?? false, set, leave };
}
