import { type Log, Turns, type Work } from "@eligo/background";
import {
  type Database,
  type Db,
  describeFailure,
  errorCode,
  isPassingFailure,
  type NamedStatement,
  onConnection,
} from "@eligo/database";
import { EligoError } from "@eligo/schema";
import type { Feed } from "../live/feed.ts";

type Pool = Database["pool"];
type Client = Parameters<typeof onConnection>[0];

/** Slow work queues in lanes. On the primary it has its own connections, so a quick read never has to open one. */
const laneWidths = { audience: 4, load: 2 };

export const slowConnections = laneWidths.audience + laneWidths.load;

const laneSettings: Readonly<Record<keyof typeof laneWidths, string>> = {
  audience: "",
  // Loads already run side by side. Workers for each would only take the cores from other requests.
  load: "set local max_parallel_workers_per_gather = 0;",
};

const replicaRestMs = 1000;

class ReplicaBehind extends Error {}

/** Reads that are at least as fresh as the feed: on the replica while it has caught up, else on the primary. */
export class Reads {
  /** One key cannot hold every connection for audiences. A load is a short step of a request that is under way. */
  readonly lanes = {
    audience: new Turns("sql", { width: laneWidths.audience, widthForKey: laneWidths.audience - 1 }),
    load: new Turns("load", { width: laneWidths.load, isPatient: true }),
  };
  private replicaRestsUntil = 0;

  constructor(
    private readonly primary: Database,
    private readonly slowPrimary: Database,
    private readonly replica: Database | undefined,
    private readonly feed: Feed,
    private readonly statementTimeoutMs: number,
    private readonly log: Log,
  ) {}

  /** Quick look-ups by key. */
  quick<Result>(read: (db: Db) => Promise<Result>): Promise<Result> {
    if (!this.replica) return read(this.primary.db);
    return this.fresh(this.primary, (client) => read(onConnection(client)));
  }

  async prepared<Row extends object>(statement: NamedStatement, values: unknown[]): Promise<Row[]> {
    const query = { ...statement, values };
    if (!this.replica) return (await this.primary.pool.query<Row>(query)).rows;
    return (await this.fresh(this.primary, (client) => client.query<Row>(query))).rows;
  }

  /** Slow statements in one snapshot. Each stops at the time-out, or when the work is abandoned. */
  snapshot<Result>(lane: keyof typeof laneWidths, work: Work, read: (db: Db) => Promise<Result>): Promise<Result> {
    // Set per transaction, since a pooler in transaction mode keeps no session. The last setting makes Postgres
    // notice a closed connection in mid-statement, which it cannot do on Windows.
    const begin = `
      begin isolation level repeatable read read only;
      ${laneSettings[lane]}
      set local enable_seqscan to default;
      set local jit = off; set local work_mem = '128MB'; set local statement_timeout = ${this.statementTimeoutMs};
      select set_config('client_connection_check_interval', '200', true) where version() !~* 'windows|visual|mingw'`;
    return this.lanes[lane].run(work, () =>
      this.fresh(
        this.slowPrimary,
        async (client) => {
          await client.query(begin);
          const result = await read(onConnection(client));
          await client.query("commit");
          return result;
        },
        work.signal,
      ),
    );
  }

  /** For statements whose number is the caller's choice, so that one time-out bounds them all. */
  snapshotInOneTimeOut<Result>(work: Work, read: (db: Db) => Promise<Result>): Promise<Result> {
    const tooLong = (): Error => new EligoError("unavailable", "The database took too long.", { retryAfterSeconds: 1 });
    return work.within(this.statementTimeoutMs, tooLong, (part) => this.snapshot("audience", part, read));
  }

  private async fresh<Result>(
    primary: Database,
    read: (client: Client) => Promise<Result>,
    signal?: AbortSignal,
  ): Promise<Result> {
    if (this.replica && performance.now() >= this.replicaRestsUntil) {
      const needed = this.feed.position;
      try {
        return await borrowing(this.replica.pool, signal, async (client) =>
          (await this.hasReached(client, needed)) ? read(client) : behind(),
        );
      } catch (error) {
        if (!(error instanceof ReplicaBehind)) this.restReplica(error, signal);
      }
    }
    return borrowing(primary.pool, signal, read);
  }

  /** Asked on the connection that will do the reading, because one address may stand for several replicas. */
  private async hasReached(client: Client, position: number): Promise<boolean> {
    const query = { text: "select position, epoch from feed_head", query_timeout: replicaRestMs };
    const [head] = (await client.query<{ position: string; epoch: string }>(query)).rows;
    return head?.epoch === this.feed.epoch && Number(head.position) >= position;
  }

  private restReplica(error: unknown, signal: AbortSignal | undefined): void {
    // A replica that is still to receive the schema has no tables. A statement that timed out would do so again.
    const isReplicasFault = errorCode(error) === "42P01" || (isPassingFailure(error) && errorCode(error) !== "57014");
    if (signal?.aborted || !isReplicasFault) throw error;
    this.replicaRestsUntil = performance.now() + replicaRestMs;
    this.log.warn({ failure: describeFailure(error) }, "the replica failed; reading from the primary");
  }
}

function behind(): never {
  throw new ReplicaBehind();
}

/** A connection whose work failed or was abandoned is closed, which ends its transaction and its statement. */
async function borrowing<Result>(
  pool: Pool,
  signal: AbortSignal | undefined,
  read: (client: Client) => Promise<Result>,
): Promise<Result> {
  signal?.throwIfAborted();
  const client = await pool.connect();
  let returned = false;
  const giveBack = (close: boolean): void => {
    if (!returned) client.release(close);
    returned = true;
  };
  const abandon = (): void => giveBack(true);
  signal?.addEventListener("abort", abandon);
  try {
    signal?.throwIfAborted();
    return await read(client);
  } catch (error) {
    giveBack(!(error instanceof ReplicaBehind));
    throw signal?.aborted ? signal.reason : error;
  } finally {
    signal?.removeEventListener("abort", abandon);
    giveBack(false);
  }
}
