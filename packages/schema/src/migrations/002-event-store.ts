export const eventStore = `
  create table event_stream (
    name text collate "C" primary key,
    version int4 not null,
    erased boolean not null default false,
    latest_at int8
  ) with (fillfactor = 90);

  -- Times are milliseconds since 1970. The body is JSON as text, so that it comes back exactly as it went in.
  create table event (
    occurred_at int8 not null,
    recorded_at int8 not null,
    version int4 not null,
    stream text collate "C" not null,
    id text collate "C",
    body text not null,
    primary key (stream, version)
  );
  create unique index event_id on event (stream, id) where id is not null;

  -- Written with each append, and deleted once the stream is projected.
  create table event_outbox (
    position int8 generated always as identity primary key,
    written_at timestamptz not null default now(),
    version int4 not null,
    events int4 not null,
    stream text collate "C" not null
  ) with (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 5000);
`;
