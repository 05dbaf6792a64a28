import { useEffect, useState } from "react";

/** The value once it has stopped changing, so that typing does not send a request for each key. It must be JSON. */
export function useSettled<Value>(value: Value, pauseMs = 300): Value {
  const text = JSON.stringify(value);
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(JSON.parse(text)), pauseMs);
    return () => clearTimeout(timer);
  }, [text, pauseMs]);
  return settled;
}
