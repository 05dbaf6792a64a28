import { useMemo, useSyncExternalStore } from "react";
import { randomId } from "../ui/ids.ts";

export type Page = "audience" | "saved" | "publish" | "studies" | "participants" | "import";

export type Parameters = Readonly<Record<string, string | undefined>>;

/** Everything that the console shows follows from the hash, which never reaches the server. */
export interface Address {
  readonly page: string;
  readonly parameters: Parameters;
  /** The same for all the entries of the history that are edits of one piece of work. */
  readonly workId: string;
}

/** What is kept with each entry of the tab's history. */
interface Entry {
  /** The entries of an earlier sign-in cannot be deleted, so they are blanked when someone comes back to them. */
  readonly signIn: string;
  readonly workId: string;
  /** Given if it is too long for the address. */
  readonly link?: string;
}

const storedSignIn = "eligo-sign-in";

/** Firefox refuses an address over 1 MiB. A longer one is kept in the history entry instead. */
const longestHash = 1_000_000;

export function linkTo(page: Page, parameters: Parameters = {}): string {
  const given = Object.entries(parameters).filter((entry): entry is [string, string] => entry[1] !== undefined);
  return given.length === 0 ? `#/${page}` : `#/${page}?${new URLSearchParams(given)}`;
}

export function fitsAddress(link: string): boolean {
  return link.length <= longestHash;
}

export function go(link: string, workId = randomId()): void {
  if (link === currentHash()) return;
  const fits = fitsAddress(link);
  // The stand-in is not JSON, so elsewhere it opens as a damaged link and never as another audience.
  const shown = fits ? link : linkTo("audience", { criteria: "too-long-for-a-link" });
  history.pushState({ signIn: currentSignIn(), workId, link: fits ? undefined : link } satisfies Entry, "", shown);
  dispatchEvent(new PopStateEvent("popstate"));
}

/** Call this before anything reads the address. */
export function watchHistory(): void {
  claimEntry();
  addEventListener("popstate", claimEntry);
  // A page that the browser kept alive would still hold the key that it had.
  addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
}

/** Blanks the address, and every earlier one of this tab. */
export function forgetHistory(): void {
  sessionStorage.removeItem(storedSignIn);
  history.replaceState(null, "", "#/");
  dispatchEvent(new PopStateEvent("popstate"));
}

export function isShareable(): boolean {
  return currentHash() === location.hash;
}

export function useAddress(): Address {
  const hash = useSyncExternalStore(subscribe, currentHash);
  const workId = useSyncExternalStore(subscribe, () => currentEntry()?.workId ?? "");
  return useMemo(() => {
    const [, page = "", query = ""] = /^#\/([^?]*)\??(.*)$/s.exec(hash) ?? [];
    return { page, parameters: Object.fromEntries(new URLSearchParams(query)), workId };
  }, [hash, workId]);
}

/** A link that was followed or pasted belongs to whoever is signed in, or signs in next. */
function claimEntry(): void {
  const signIn = currentSignIn();
  const owner = currentEntry()?.signIn;
  if (owner !== signIn) history.replaceState({ signIn, workId: randomId() } satisfies Entry, "", owner && "#/");
}

function currentSignIn(): string {
  const signIn = sessionStorage.getItem(storedSignIn) ?? randomId();
  sessionStorage.setItem(storedSignIn, signIn);
  return signIn;
}

function currentEntry(): Entry | null {
  return history.state;
}

function currentHash(): string {
  return currentEntry()?.link ?? location.hash;
}

function subscribe(onChange: () => void): () => void {
  addEventListener("popstate", onChange);
  return () => removeEventListener("popstate", onChange);
}
