import type { Generated } from "kysely";
import type { StudyStatus } from "../events/stored.ts";
import type { CellCounts } from "./cells.ts";
import type { Hash } from "./hash.ts";

/** The tables that are queried by a fixed name. The fact tables are reached through `layout.ts`. */
export interface Tables {
  participant: { number: number; id: string; banned: boolean; deleted: boolean };
  participant_state: {
    number: number;
    version: number;
    /** How many rows the fact tables and study views hold for this participant, which lets a rebuild find strays. */
    facts: number;
    stream: string;
    summary: Buffer;
    answers: Buffer;
    history: Buffer;
    verdicts: Buffer;
  };
  response_dictionary: {
    hash: Hash;
    filter_id: string;
    key: string;
    text: string;
    stems: Hash[] | null;
    grams: number[] | null;
  };
  study: {
    number: Generated<number>;
    id: string;
    /** How many places are taken. */
    held: Generated<number>;
    settled_through: Generated<number>;
    settled_after: Generated<number[]>;
    taken: CellCounts | null;
  };
  admission: {
    study: number;
    participant: number;
    expires_at: string | null;
    holds_place: boolean;
    may_time_out: boolean;
    cells: string[];
  };
  saved_audience: { id: string; events: number; version: number; deleted: boolean; workspace: string | null };
  saved_audience_version: { id: string; version: number; definition: string; digest: Generated<string> };
  definition_field: { stream: string; field: string; version: number; occurred_at: string; recorded_at: string };
  published_study: {
    id: string;
    version: number;
    status: StudyStatus;
    excludes: readonly string[];
    ever_excluded: readonly string[];
    definition: string;
    workspace: string | null;
    own_bytes: string;
    shared_bytes: Readonly<Record<string, number>>;
  };
  participant_group: { number: Generated<number>; id: string };
  filter: { id: string; number: Generated<number>; version: Generated<number>; definition: string | null };
  promoted_column: { name: string; filter_id: string | null; ready: boolean };
  feed_head: {
    epoch: string;
    position: string;
    mark: string;
    keys_version: number;
    erasures: number;
    trust_ms: number;
  };
  set_aside: {
    stream: string;
    error: string;
    attempts: Generated<number>;
    first_failed_at: Generated<Date>;
    retry_at: Date;
  };
  setting: { name: string; value: string };
  access_key: {
    id: string;
    hash: string;
    scope: string;
    name: string | null;
    created_at: Generated<Date>;
    revoked_at: Date | null;
    workspace: string | null;
  };
}
