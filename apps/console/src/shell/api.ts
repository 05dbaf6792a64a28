import { EligoClient, EligoError } from "@eligo/client";
import {
  keepPreviousData,
  type UseMutationResult,
  type UseQueryResult,
  useMutation,
  useQuery,
  useQueryClient,
} from "@tanstack/react-query";
import { createContext, use } from "react";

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

/** Each reply is filed under its `question`, so a slow one can never stand in for a newer one. */
export function useRead<Data>(
  question: readonly unknown[],
  read: (client: EligoClient) => Promise<Data>,
  { keepLast, isLive, ...options }: ReadOptions = {},
): UseQueryResult<Data> {
  const key = use(KeyContext);
  return useQuery({
    queryKey: question,
    queryFn: ({ signal }) => read(new EligoClient({ url: "", key, signal })),
    placeholderData: keepLast ? keepPreviousData : undefined,
    refetchInterval: ({ state }) => (isLive && mayPass(state.error) ? 2000 : false),
    ...options,
  });
}

/** Whether asking again could give another outcome. */
export function mayPass(error: Error | null): boolean {
  return !(error instanceof EligoError) || error.status >= 429;
}

/** Replaces the service's refusal of a write that another has overtaken with a message that fits the form. */
export function onConflict(message: string): (error: unknown) => never {
  return (error) => {
    throw error instanceof EligoError && error.code === "version_conflict" ? new Error(message) : error;
  };
}

/** A request that someone asks for. What it may have changed is read again, whether it succeeds or not. */
export function useAction<Result, Input = void>(
  act: (client: EligoClient, input: Input) => Promise<Result>,
  changes: readonly string[] = [],
): UseMutationResult<Result, Error, Input> {
  const key = use(KeyContext);
  const queries = useQueryClient();
  return useMutation({
    mutationFn: (input: Input) => act(new EligoClient({ url: "", key }), input),
    onSettled: () => Promise.all(changes.map((name) => queries.invalidateQueries({ queryKey: [name] }))),
  });
}
