import type { IncomingHttpHeaders } from "node:http";
import { EligoError } from "@eligo/schema";

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

/** Without keys, only this keeps a web page out: by its origin, or by the name that it rebound to this machine. */
export function refuseForeignPages({ host = "localhost", origin }: IncomingHttpHeaders): void {
  if (isLoopback(host.replace(/:\d+$/, "")) && (origin === undefined || origin === `http://${host}`)) return;
  throw new EligoError(
    "forbidden",
    "Until it has a key, Eligo answers only its own pages and programs on this machine.",
    {
      hint: "Create one with: eligo keys create --scope admin",
    },
  );
}
