import { MutationCache, QueryCache, QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { type ReactNode, use, useEffect, useState } from "react";
import { Failure, Loading } from "../ui/states.tsx";
import { forgetHistory } from "./address.ts";
import { AccessContext, KeyContext, useRead } from "./api.ts";
import { forgetEverything } from "./drafts.ts";
import { hasCode } from "./failures.ts";
import { Frame, Pages } from "./frame.tsx";
import { KeyForm } from "./key-form.tsx";

const storedKey = "eligo-key";

export function App(): ReactNode {
  // Each key gets its own store of replies, so nothing read with one is shown to the next.
  const [session, setSession] = useState(() => sessionFor(sessionStorage.getItem(storedKey) ?? undefined, 0));
  const [wasRevoked, setRevoked] = useState(false);

  function changeKey(key?: string, isRevoked = false): void {
    if (key === undefined) {
      forgetEverything();
      forgetHistory();
    }
    setRevoked(isRevoked);
    setSession(sessionFor(key, session.number + 1));
  }

  return (
    <QueryClientProvider client={session.queries} key={session.number}>
      <KeyContext value={session.key}>
        <Gate wasRevoked={wasRevoked} onKey={changeKey} />
      </KeyContext>
    </QueryClientProvider>
  );
}

function Gate({
  wasRevoked,
  onKey,
}: {
  wasRevoked: boolean;
  onKey(key?: string, isRevoked?: boolean): void;
}): ReactNode {
  const key = use(KeyContext);
  const hasKey = key !== undefined;
  const access = useRead(["access"], (client) => client.access(), { staleTime: Infinity });
  const isRefused = hasCode(access.error, "unauthorized") || (hasKey && hasCode(access.error, "forbidden"));

  // Only a key that was accepted is stored. So a mistyped one does not cost the link that someone came by.
  useEffect(() => {
    if (isRefused && sessionStorage.getItem(storedKey) !== null) onKey(undefined, true);
    else if (!isRefused && hasKey && access.data) sessionStorage.setItem(storedKey, key);
  });

  if (isRefused) {
    return (
      <Frame>
        <KeyForm refusal={hasKey ? "mistyped" : wasRevoked ? "revoked" : undefined} onKey={onKey} />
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

function sessionFor(key: string | undefined, number: number): { key?: string; number: number; queries: QueryClient } {
  // A key can be revoked, or first needed, while the page is open.
  const checkAccess = (error: Error): void => {
    if (hasCode(error, "unauthorized")) void queries.invalidateQueries({ queryKey: ["access"] });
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
