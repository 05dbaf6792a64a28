import type { QuotaWithPlaces } from "@eligo/client";
import type { ReactNode } from "react";
import { useCounts } from "../shell/catalogue.ts";
import { capitalise } from "../ui/format.ts";
import { Card } from "../ui/layout.tsx";
import { freeInCell } from "./standing.ts";
import { TakenFigure, TakenMeter } from "./taken.tsx";

export function QuotaCard({ quota: { id, name, cells, outside } }: { quota: QuotaWithPlaces }): ReactNode {
  const { phrase } = useCounts();
  return (
    <Card title={`Quota: ${name || id}`}>
      <table className="bars">
        <tbody>
          {cells.map((cell) => (
            <tr key={cell.id} className={freeInCell(cell) === 0 ? "filled" : undefined}>
              <th scope="row">
                {cell.name || cell.id}{" "}
                {freeInCell(cell) === 0 && cell.size > 0 && <span className="badge good">Full</span>}
              </th>
              <td className="bar">
                <TakenMeter {...cell} />
              </td>
              <td className="figure">
                <TakenFigure {...cell} />
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      {outside !== 0 && (
        <p className="muted fine">
          {capitalise(phrase(outside))} {outside === 1 ? "holds" : "hold"} a place outside these cells, having started
          before the cells existed or without an admission.
        </p>
      )}
    </Card>
  );
}
