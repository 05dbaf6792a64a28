import { type Audience, and, type Funnel } from "@eligo/client";
import type { ReactNode } from "react";
import { costliestStep, type FunnelParts, funnelParts } from "../audience/funnel.ts";
import type { Question } from "../audience/link.ts";
import { describe } from "../audience/words.ts";
import { useRead } from "../shell/api.ts";
import { useCounts, useNames } from "../shell/catalogue.ts";
import { shorten } from "../ui/format.ts";
import { Card, Meter } from "../ui/layout.tsx";
import { Loaded } from "../ui/states.tsx";

export function FunnelCard({ question }: { question: Question }): ReactNode {
  const { criteria, activeWithinDays } = question;
  const asked = funnelParts(criteria);
  // The criteria travel with the reply, so old figures are never shown under new labels.
  const funnel = useRead(
    ["funnel", question],
    async (client) => ({ ...asked, ...(await client.funnel(and(...asked.parts), { activeWithinDays })) }),
    { keepLast: true, enabled: asked.parts.length > 0 },
  );
  if (asked.parts.length === 0) return null;
  return (
    <Card title={(funnel.data ?? asked).areAlternatives ? "Where people come from" : "Where people drop out"}>
      <Loaded read={funnel} quietly>
        {(data) => <Steps funnel={data} />}
      </Loaded>
    </Card>
  );
}

function Steps({ funnel }: { funnel: Funnel & FunnelParts }): ReactNode {
  const { parts, areAlternatives, steps, base } = funnel;
  const names = useNames();
  const { phrase } = useCounts();
  const costliest = areAlternatives ? undefined : costliestStep(funnel);
  return (
    <>
      <ol className="funnel">
        <FunnelStep
          className="start"
          label={funnel.activeWithinDays === null ? "Everybody" : "Everybody active"}
          count={base}
          base={base}
        />
        {steps.map(({ alone, cumulative, without }, index) => (
          <FunnelStep
            // biome-ignore lint/suspicious/noArrayIndexKey: a step has no identity but its index
            key={index}
            className={index === costliest ? "costliest" : undefined}
            label={shorten(describe(parts[index] as Audience, names), 300)}
            count={areAlternatives ? alone : cumulative}
            base={base}
          >
            {index === costliest && (
              <span className="cost fine">
                <strong>Costs most.</strong> Without it you would have {phrase(without)}.
              </span>
            )}
          </FunnelStep>
        ))}
      </ol>
      {costliest === undefined && steps.length > 1 && <p className="muted fine">{whyNoneIsCostliest(funnel)}</p>}
    </>
  );
}

function whyNoneIsCostliest({ areAlternatives, steps }: Funnel & FunnelParts): string {
  if (areAlternatives)
    return "Any one of these lets a person in, so none of them costs you anybody. Each figure is for that criterion alone, and a person can meet several.";
  return steps.some(({ without }) => without === null)
    ? "Without any one of these there would still be too few people to show."
    : "Removing any one of these would add nobody.";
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
