import type { ReactNode } from "react";
import { useCounts } from "../shell/catalogue.ts";
import { Select } from "../ui/fields.tsx";
import { formatCount } from "../ui/format.ts";
import { Icon } from "../ui/icon.tsx";
import type { Forecast } from "./forecast.ts";
import { type CellDraft, type QuotaDraft, type Sizing, sizings } from "./quota-draft.ts";

interface Props {
  readonly quota: QuotaDraft;
  readonly forecast?: Forecast;
  readonly isStale: boolean;
  onChange(quota: QuotaDraft): void;
  onRemove(): void;
}

export function QuotaEditor({ quota, forecast, isStale, onChange, onRemove }: Props): ReactNode {
  const { id, sizing, cells } = quota;
  const { figure } = useCounts();
  const name = quota.name || id;
  const people = forecast?.people.get(id);
  const sized = forecast?.feasibility?.quotas.find((other) => other.id === id)?.cells;
  const sizeOf = (cell: CellDraft): number | undefined =>
    sized && (sized.find((other) => other.id === cell.id)?.size ?? 0);
  const isShort = (cell: CellDraft): boolean =>
    forecast?.feasibility?.shortCells.some(({ quotaId, cellId }) => quotaId === id && cellId === cell.id) ?? false;
  const isTyped = sizing === "shares" || sizing === "places";

  /** Typing starts from the sizes that are shown. */
  function resize(next: Sizing): void {
    const total = cells.reduce((sum, cell) => sum + (sizeOf(cell) ?? 0), 0);
    const percent = (cell: CellDraft): number =>
      total === 0 ? 100 / cells.length : (100 * (sizeOf(cell) ?? 0)) / total;
    const amountOf = (cell: CellDraft): number =>
      next === "places" ? (sizeOf(cell) ?? 0) : Number(percent(cell).toPrecision(3));
    onChange({ ...quota, sizing: next, cells: cells.map((cell) => ({ ...cell, amount: String(amountOf(cell)) })) });
  }

  return (
    <fieldset className="quota stack" aria-label={name}>
      <div className="row">
        <h3 className="grow">{name}</h3>
        <Select label={`Sizes of ${name}`} value={sizing} options={sizings} onChange={resize} />
        <button
          type="button"
          className="quiet small"
          aria-label={`Remove ${name}`}
          title="Remove this quota"
          onClick={onRemove}
        >
          <Icon name="cross" />
        </button>
      </div>
      <table className="cells">
        <thead>
          <tr>
            <th scope="col">Cell</th>
            {sizing === "shares" && <th scope="col">Share</th>}
            <th scope="col">Places</th>
            <th scope="col">People</th>
          </tr>
        </thead>
        <tbody>
          {cells.map((cell, index) => {
            const [size, available] = [sizeOf(cell), people?.get(cell.id)];
            return (
              <tr key={cell.id}>
                <th scope="row">
                  {cell.name || cell.id}{" "}
                  {isShort(cell) && (
                    <span className="badge warn">
                      {size && available != null ? `${formatCount(size - available)} short` : "Short"}
                    </span>
                  )}
                </th>
                {isTyped && (
                  <td>
                    <input
                      type="number"
                      min={0}
                      step={sizing === "shares" ? "any" : 1}
                      aria-label={`${sizing === "shares" ? "Share" : "Places"} of ${cell.name || cell.id}`}
                      value={cell.amount}
                      onChange={({ target }) =>
                        onChange({ ...quota, cells: cells.with(index, { ...cell, amount: target.value }) })
                      }
                    />
                  </td>
                )}
                {sizing !== "places" && <td aria-busy={isStale}>{size === undefined ? "–" : formatCount(size)}</td>}
                <td aria-busy={isStale}>{available === undefined ? "–" : figure(available)}</td>
              </tr>
            );
          })}
        </tbody>
      </table>
      {sizing === "shares" && (
        <p className="muted fine">Shares need not add up to 100. A cell with a share of 0 stays, and has no places.</p>
      )}
      {sizing === "audience" && [...(people?.values() ?? [])].includes(null) && (
        <p className="muted fine">The share of a cell with {figure(null)} people is an estimate.</p>
      )}
    </fieldset>
  );
}
