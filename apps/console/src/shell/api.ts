import { type EligoClient, EligoError } from "@eligo/client";
import {
  keepPreviousData,
  type UseMutationResult,
  type UseQueryResult,
  useMutation,
  useQuery,
  useQueryClient,
} from "@tanstack/react-query";
import { createContext, use, useId, useRef } from "react";
import { ConsoleClient } from "./client.ts";
import { mayPass } from "./failures.ts";

export type Access = Awaited<ReturnType<EligoClient["access"]>>;

export const KeyContext = createContext<string | undefined>(undefined);

export const AccessContext = createContext<Access>({ scope: "researcher", open: false });

interface ReadOptions {
  readonly enabled?: boolean;
  readonly staleTime?: number;
  /** Show the last answer, marked by `isPlaceholderData`, until the next one arrives. */
  readonly keepLast?: boolean;
  /** Ask again every two seconds, while the tab is in view. */
  readonly isLive?: boolean;
}

/**
 * Each reply is filed under its `question`, so a slow one can never stand in for a newer one. After a failure that may
 * pass, it asks again by itself.
 */
export function useRead<Data>(
  question: readonly unknown[],
  read: (client: EligoClient) => Promise<Data>,
  { keepLast, isLive = false, ...options }: ReadOptions = {},
): UseQueryResult<Data> {
  const key = use(KeyContext);
  const tookMs = useRef(0);

  function pauseMs(error: Error | null): number | undefined {
    if (!error) return isLive ? 2000 : undefined;
    if (!mayPass(error)) return undefined;
    if (error instanceof EligoError && error.retryAfterSeconds) return 1000 * error.retryAfterSeconds;
    // What is read once and for all may be costly, such as the plan of an import.
    return options.staleTime === Infinity ? undefined : isLive ? 2000 : 10_000;
  }

  return useQuery({
    queryKey: question,
    queryFn({ signal }) {
      const startedAt = performance.now();
      return read(new ConsoleClient({ url: "", key, signal })).finally(() => {
        tookMs.current = performance.now() - startedAt;
      });
    },
    placeholderData: keepLast ? keepPreviousData : undefined,
    refetchInterval({ state }) {
      const pause = pauseMs(state.error);
      // A slow read is repeated less often, so that an open tab adds little to the load of a busy service.
      return pause !== undefined && Math.max(pause, 4 * tookMs.current);
    },
    ...options,
  });
}

/**
 * A request that someone asks for. `mutate` does nothing while an earlier call is under way. What the request may have
 * changed is read again, whether it succeeds or not.
 */
export function useAction<Result, Input = void>(
  act: (client: EligoClient, input: Input) => Promise<Result>,
  changes: readonly string[] = [],
  signal?: AbortSignal,
): UseMutationResult<Result, Error, Input> {
  const key = use(KeyContext);
  const queries = useQueryClient();
  const mutationKey = [useId()];
  const action = useMutation({
    mutationKey,
    mutationFn: (input: Input) => act(new ConsoleClient({ url: "", key, signal }), input),
    onSettled: () => Promise.all(changes.map((name) => queries.invalidateQueries({ queryKey: [name] }))),
  });
  return { ...action, mutate: (...given) => void (queries.isMutating({ mutationKey }) || action.mutate(...given)) };
}
