/** What a follower still has to read again: some ids, or everything. */
export class StaleIds {
  private ids: Set<string> | undefined;

  add(ids: readonly string[] | undefined): void {
    for (const id of ids ?? []) this.ids?.add(id);
  }

  addAll(): void {
    this.ids = undefined;
  }

  /** `read` gets no ids when everything is stale. If it fails, they stay stale. */
  async refresh(read: (ids: string[] | undefined) => Promise<void>): Promise<void> {
    if (this.ids?.size === 0) return;
    await read(this.ids && [...this.ids]);
    this.ids = new Set();
  }
}
