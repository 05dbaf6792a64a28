import type { Study } from "@eligo/client";
import { type ReactNode, useState } from "react";
import { useRead } from "../shell/api.ts";
import { everyPage, useNames } from "../shell/catalogue.ts";
import { formatInstant } from "../ui/format.ts";
import { Card, ShowMore } from "../ui/layout.tsx";
import { Loaded } from "../ui/states.tsx";
import { changesIn } from "./changes.ts";

export function VersionsCard({ study: { id, version } }: { study: Study }): ReactNode {
  const names = useNames();
  const [shown, setShown] = useState(5);
  const versions = useRead(
    ["versions", id, version],
    async (client) =>
      (await everyPage((cursor) => client.studyVersions(id, { cursor }))).flatMap((page) => page.versions),
    { keepLast: true },
  );
  return (
    <Card title="Versions" aside={<span className="muted fine">Times in UTC</span>}>
      <Loaded read={versions} quietly>
        {(all) => (
          <>
            <ol className="ruled">
              {all
                .toReversed()
                .slice(0, shown)
                .map((one, index) => {
                  const changes = changesIn(one, all[all.length - index - 2], names);
                  return (
                    <li key={one.version}>
                      <div className="row spread">
                        <strong>Version {one.version}</strong>
                        <time className="muted fine" dateTime={one.occurredAt}>
                          {formatInstant(one.occurredAt)}
                        </time>
                      </div>
                      {(changes.length > 0 ? changes : ["Nothing changed."]).map((line) => (
                        <p key={line} className="muted fine">
                          {line}
                        </p>
                      ))}
                    </li>
                  );
                })}
            </ol>
            <ShowMore hidden={all.length - shown} onClick={() => setShown(shown + 20)} />
          </>
        )}
      </Loaded>
    </Card>
  );
}
