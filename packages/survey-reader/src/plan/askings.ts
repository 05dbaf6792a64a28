import { responseKey } from "@eligo/schema";
import type { Column } from "../columns/column.ts";

interface Option {
  readonly column: Column;
  readonly option: string;
}

/**
 * Parts the columns under one question's text into the times that it was asked. Options that come again show a further
 * asking. A single one among its neighbours does not, since "Other" often has both a box and a text.
 */
export function askings<Member extends Option>(members: readonly Member[]): Member[][] {
  const found: Member[][] = [];
  let seen = new Set<string>();
  const repeats = (member?: Member): boolean => member !== undefined && seen.has(responseKey(member.option));
  const followsOn = (index: number): boolean =>
    members[index]?.column.index === (members[index - 1]?.column.index ?? Number.NaN) + 1;
  const runRepeats = (start: number): boolean => {
    let index = start;
    while (!repeats(members[index]) && followsOn(index + 1)) index++;
    return repeats(members[index]);
  };
  members.forEach((member, index) => {
    const first = found.at(-1)?.[0];
    const startsAgain = followsOn(index)
      ? repeats(member) && (member.option === first?.option || repeats(members[index + 1]))
      : runRepeats(index);
    if (!first || startsAgain) {
      found.push([]);
      seen = new Set();
    }
    found.at(-1)?.push(member);
    seen.add(responseKey(member.option));
  });
  return found;
}
