// The upgrade measures the studies that exist, and takes the copies of saved audiences out of their rows.
export const definitions = `
  -- Which event of a study or a question set which field. It covers each stream from the start up to some version,
  -- and readers take the rest from the event store. Times are milliseconds since 1970.
  create table definition_field (
    occurred_at int8 not null,
    recorded_at int8 not null,
    version int4 not null,
    stream text collate "C" not null,
    field text collate "C" not null,
    primary key (stream, field, occurred_at, version)
  );
  create index on definition_field (stream, version);

  -- About how much memory a study's criteria take: for itself, and in each saved audience that it shares with others.
  alter table published_study add own_bytes int8, add shared_bytes jsonb;

  -- A process keeps one copy of each version, and knows it by this: a restored database may use a version again.
  alter table saved_audience_version add digest int8 generated always as (hashtextextended(definition, 0)) stored;
`;
