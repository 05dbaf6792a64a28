// Kept beside the read model, so that a restored database brings back the checkpoints that match it.
export const dynamoDbStream = `
  create table stream_follower (id uuid primary key, seen_at timestamptz not null);

  -- The lease number changes with the follower, which shuts out one that wakes from a freeze.
  create table stream_shard (
    id text collate "C" primary key,
    stream_arn text,
    parent text collate "C",
    checkpoint text,
    finished boolean not null default false,
    follower uuid references stream_follower on delete set null,
    lease int4 not null default 0,
    -- No record of the shard is older than this.
    opened_after timestamptz not null default now(),
    listed_at timestamptz not null default now()
  );
  -- A pass over the whole table is leased like a shard. A new database starts with one, since the table may be older.
  insert into stream_shard (id) values ('catch-up');

  -- Some of the commits not yet projected. Each stands for the events that its process stored since the one before.
  create table backlog_sample (
    mark text primary key,
    stream text collate "C" not null,
    version int4 not null,
    events int4 not null,
    written_at timestamptz not null default now()
  ) with (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 5000);
`;
