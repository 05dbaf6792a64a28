import type { ComponentProps, MouseEvent, ReactNode } from "react";
import { fitsAddress, go, linkTo } from "./address.ts";

/** A link that may hold an audience, and so may be too long for the browser to follow by itself. */
export function Link({ to, ...rest }: { to: string } & ComponentProps<"a">): ReactNode {
  function follow(event: MouseEvent): void {
    event.preventDefault();
    go(to);
  }
  return fitsAddress(to) ? <a href={to} {...rest} /> : <a href={linkTo("audience")} onClick={follow} {...rest} />;
}
