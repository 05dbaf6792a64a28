import { type Audience, answered, saved, select } from "@eligo/client";
import type { ComponentProps, ReactNode } from "react";
import { FilterPicker } from "./filter-picker.tsx";

type Props = Omit<ComponentProps<typeof FilterPicker>, "onPick" | "onPickSaved"> & {
  onPick(criterion: Audience): void;
};

/**
 * A new criterion asks for the answer that was searched for, or else for any answer, so the audience is valid and its count
 * true at once. A saved audience comes with its version, so that a later edit of it changes nothing unseen.
 */
export function CriterionPicker({ onPick, ...rest }: Props): ReactNode {
  return (
    <FilterPicker
      {...rest}
      onPick={({ filterId }, answer) => onPick(answer === undefined ? answered(filterId) : select(filterId, answer))}
      onPickSaved={({ id, version }) => onPick(saved(id, { version }))}
    />
  );
}
