import type { Audience, Funnel } from "@eligo/client";
import type { ReactNode } from "react";
import { costliestStep } from "../audience/funnel.ts";
import type { Question } from "../audience/link.ts";
import { describe } from "../audience/words.ts";
import { useRead } from "../shell/api.ts";
import { useCounts, useNames } from "../shell/catalogue.ts";
import { shorten } from "../ui/format.ts";
import { Card, Meter } from "../ui/layout.tsx";
import { Loaded } from "../ui/states.tsx";

export function FunnelCard({ question }: { question: Question }): ReactNode {
  const { criteria, activeWithinDays } = question;
  const parts = criteria.type === "AND" ? criteria.criteria : [criteria];
  // The criteria travel with the reply, so old figures are never shown under new labels.
  const funnel = useRead(
    ["funnel", question],
    async (client) => ({ parts, ...(await client.funnel(criteria, { activeWithinDays })) }),
    {
      keepLast: true,
      enabled: parts.length > 0,
    },
  );
  if (parts.length === 0) return null;
  return (
    <Card title="Where people drop out">
      <Loaded read={funnel} quietly>
        {(data) => <Steps funnel={data} parts={data.parts} />}
      </Loaded>
    </Card>
  );
}

function Steps({ funnel, parts }: { funnel: Funnel; parts: readonly Audience[] }): ReactNode {
  const names = useNames();
  const { phrase } = useCounts();
  const costliest = costliestStep(funnel);
  return (
    <ol className="funnel">
      <FunnelStep
        className="start"
        label={funnel.activeWithinDays === null ? "Everybody" : "Everybody active"}
        count={funnel.base}
        base={funnel.base}
      />
      {funnel.steps.map(({ cumulative, without }, index) => (
        <FunnelStep
          // biome-ignore lint/suspicious/noArrayIndexKey: a step has no identity but its index
          key={index}
          className={index === costliest ? "costliest" : undefined}
          label={shorten(describe(parts[index] as Audience, names), 300)}
          count={cumulative}
          base={funnel.base}
        >
          {index === costliest && (
            <span className="cost fine">
              <strong>Costs most.</strong> Without it you would have {phrase(without)}.
            </span>
          )}
        </FunnelStep>
      ))}
    </ol>
  );
}

interface StepProps {
  readonly label: string;
  readonly count: number | null;
  readonly base: number | null;
  readonly className?: string;
  readonly children?: ReactNode;
}

export function FunnelStep({ label, count, base, className, children }: StepProps): ReactNode {
  return (
    <li className={className}>
      <span>{label}</span> <span className="figure">{useCounts().figure(count)}</span>
      <Meter part={count} whole={base} />
      {children}
    </li>
  );
}
