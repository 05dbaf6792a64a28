export const accessKeys = `
  create table access_key (
    id text primary key,
    hash text not null unique,
    scope text not null,
    name text,
    created_at timestamptz not null default now(),
    revoked_at timestamptz
  );
`;
