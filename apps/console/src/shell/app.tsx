import { EligoError } from "@eligo/client";
import { MutationCache, QueryCache, QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { Failure, Loading } from "../ui/states.tsx";
import { AccessContext, KeyContext, useRead } from "./api.ts";
import { forgetDrafts } from "./drafts.ts";
import { Frame, Pages } from "./frame.tsx";
import { KeyForm } from "./key-form.tsx";

const storedKey = "eligo-key";

export function App(): ReactNode {
  // Each key gets its own store of replies, so nothing read with one is shown to the next.
  const [session, setSession] = useState(() => sessionFor(sessionStorage.getItem(storedKey) ?? undefined, 0));

  function changeKey(key?: string): void {
    if (key) sessionStorage.setItem(storedKey, key);
    else sessionStorage.removeItem(storedKey);
    if (!key) forgetDrafts("audience", "study");
    setSession(sessionFor(key, session.number + 1));
  }

  return (
    <QueryClientProvider client={session.queries} key={session.number}>
      <KeyContext value={session.key}>
        <Gate hasKey={session.key !== undefined} onKey={changeKey} />
      </KeyContext>
    </QueryClientProvider>
  );
}

function Gate({ hasKey, onKey }: { hasKey: boolean; onKey: (key?: string) => void }): ReactNode {
  const access = useRead(["access"], (client) => client.access(), { staleTime: Infinity });
  if (isRefusal(access.error) || (hasKey && access.error instanceof EligoError && access.error.code === "forbidden")) {
    return (
      <Frame>
        <KeyForm wasRefused={hasKey} onKey={onKey} />
      </Frame>
    );
  }
  if (!access.data)
    return <Frame>{access.error ? <Failure error={access.error} retry={access.refetch} /> : <Loading />}</Frame>;
  return (
    <AccessContext value={access.data}>
      <Pages onSignOut={hasKey ? () => onKey() : undefined} />
    </AccessContext>
  );
}

function isRefusal(error: unknown): boolean {
  return error instanceof EligoError && error.code === "unauthorized";
}

function sessionFor(key: string | undefined, number: number): { key?: string; number: number; queries: QueryClient } {
  // A key can be revoked, or first needed, while the page is open.
  const checkAccess = (error: Error): void => {
    if (isRefusal(error)) void queries.invalidateQueries({ queryKey: ["access"] });
  };
  // "always", because a browser that is offline can still reach a service on its own machine.
  const networkMode = "always";
  const queries = new QueryClient({
    queryCache: new QueryCache({ onError: (error, { queryKey }) => queryKey[0] !== "access" && checkAccess(error) }),
    mutationCache: new MutationCache({ onError: checkAccess }),
    defaultOptions: { queries: { retry: false, gcTime: 0, networkMode }, mutations: { networkMode } },
  });
  return { key, number, queries };
}
