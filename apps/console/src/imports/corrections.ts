import type { ColumnOverride, ImportOptions, UnjoinedBoxes } from "@eligo/survey-reader";

/** Adds a correction to one column. Only one column holds the ids, and one the time, so an earlier choice gives way. */
export function correctColumn(options: ImportOptions, index: number, change: ColumnOverride): ImportOptions {
  const name = `#${index + 1}`;
  const isSole = change.role === "id" || change.role === "activeAt";
  const others = Object.entries(options.columns ?? {}).filter(([, { role }]) => !isSole || role !== change.role);
  const earlier = change.role === undefined ? options.columns?.[name] : undefined;
  const columns = { ...Object.fromEntries(others), [name]: { ...earlier, ...change } };
  return {
    ...options,
    ...(change.role === "id" && { makeIds: undefined, idColumn: undefined }),
    ...(change.role === "activeAt" && { activeAtColumn: undefined }),
    columns,
  };
}

/** Ids that are made take over from a column that was chosen for them. */
export function withMadeIds(options: ImportOptions, makeIds: boolean): ImportOptions {
  const others = Object.entries(options.columns ?? {}).filter(([, { role }]) => !makeIds || role !== "id");
  return { ...options, makeIds: makeIds || undefined, columns: options.columns && Object.fromEntries(others) };
}

export function joinBoxes(options: ImportOptions, { columns, filterId }: UnjoinedBoxes): ImportOptions {
  return columns.reduce(
    (joined, position) => correctColumn(joined, position - 1, { filterId, tickBox: true }),
    options,
  );
}
