interface Batch<Item, Result> {
  readonly items: Item[];
  readonly result: Promise<Result>;
}

/**
 * Lets concurrent callers share one run of `work`, which receives all their items. Runs never overlap, and a caller
 * only joins one that has not begun, so its result is never older than the call.
 */
export function shareRuns<Result, Item = void>(
  work: (items: Item[]) => Promise<Result>,
): (item: Item) => Promise<Result> {
  let previous: Promise<unknown> = Promise.resolve();
  let open: Batch<Item, Result> | undefined;

  return (item) => {
    if (!open) {
      const items: Item[] = [];
      const result = previous.then(() => {
        open = undefined;
        return work(items);
      });
      previous = result.catch(() => {});
      open = { items, result };
    }
    open.items.push(item);
    return open.result;
  };
}
