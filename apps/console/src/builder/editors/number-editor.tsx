import type { ReactNode } from "react";
import { Field } from "../../ui/fields.tsx";
import { Notice } from "../../ui/states.tsx";
import { useDraft } from "../../ui/use-draft.ts";
import { type EditorProps, rangeIn, withRange } from "./editor.ts";
import { Histogram } from "./histogram.tsx";

type Typed = Readonly<Record<"lower" | "upper", string>>;

export function NumberEditor(props: EditorProps): ReactNode {
  const { leaf, onChange } = props;
  const { lower, upper } = rangeIn<number>(leaf);
  const draft = useDraft({ lower: String(lower ?? ""), upper: String(upper ?? "") }, (typed) => {
    if (!isBackwards(typed)) onChange(withRange(leaf, { lower: toEnd(typed.lower), upper: toEnd(typed.upper) }));
  });
  return (
    <>
      <Histogram {...props} />
      <div className="pair">
        {(["lower", "upper"] as const).map((end) => (
          <Field key={end} label={end === "lower" ? "At least" : "At most"}>
            <input
              type="number"
              step="any"
              placeholder="No limit"
              value={draft.value[end]}
              onChange={(event) => draft.set({ ...draft.value, [end]: event.target.value })}
              onBlur={draft.leave}
            />
          </Field>
        ))}
      </div>
      {!draft.isTyping && isBackwards(draft.value) && (
        <Notice tone="warn">“At least” is above “at most”, so this range has not been applied.</Notice>
      )}
    </>
  );
}

function toEnd(text: string): number | undefined {
  return text === "" ? undefined : Number(text);
}

function isBackwards({ lower, upper }: Typed): boolean {
  return (toEnd(lower) ?? -Infinity) > (toEnd(upper) ?? Infinity);
}
