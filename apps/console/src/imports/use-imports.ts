import type { ListedImport } from "@eligo/client";
import type { UseQueryResult } from "@tanstack/react-query";
import { useRead } from "../shell/api.ts";
import { everyPage } from "../shell/catalogue.ts";

export function useImports({ isLive = false } = {}): UseQueryResult<ListedImport[]> {
  return useRead(
    ["imports"],
    async (client) =>
      (await everyPage((cursor) => client.listImports({ limit: 1000, cursor }))).flatMap((page) => page.imports),
    { isLive },
  );
}
