import { useMemo, useSyncExternalStore } from "react";

export type Page = "audience" | "saved" | "publish" | "studies" | "participants" | "import";

export type Parameters = Readonly<Record<string, string | undefined>>;

/** Everything that the console shows follows from the hash, which never reaches the server. */
export interface Address {
  readonly page: string;
  readonly parameters: Parameters;
}

/** Firefox refuses an address over 1 MiB. A longer one is kept in the history entry instead. */
const longestHash = 1_000_000;

export function linkTo(page: Page, parameters: Parameters = {}): string {
  const given = Object.entries(parameters).filter((entry): entry is [string, string] => entry[1] !== undefined);
  return given.length === 0 ? `#/${page}` : `#/${page}?${new URLSearchParams(given)}`;
}

export function fitsAddress(link: string): boolean {
  return link.length <= longestHash;
}

export function go(link: string): void {
  if (link === currentHash()) return;
  const fits = fitsAddress(link);
  // The stand-in is not JSON, so elsewhere it opens as a damaged link and never as another audience.
  const shown = fits ? link : linkTo("audience", { criteria: "too-long-for-a-link" });
  history.pushState(fits ? null : link, "", shown);
  dispatchEvent(new PopStateEvent("popstate"));
}

export function isShareable(): boolean {
  return currentHash() === location.hash;
}

export function useAddress(): Address {
  const hash = useSyncExternalStore(subscribe, currentHash);
  return useMemo(() => {
    const [, page = "", query = ""] = /^#\/([^?]*)\??(.*)$/s.exec(hash) ?? [];
    return { page, parameters: Object.fromEntries(new URLSearchParams(query)) };
  }, [hash]);
}

function currentHash(): string {
  return typeof history.state === "string" ? history.state : location.hash;
}

function subscribe(onChange: () => void): () => void {
  addEventListener("popstate", onChange);
  return () => removeEventListener("popstate", onChange);
}
