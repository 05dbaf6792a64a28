export const measuredStudies = `
  alter table published_study alter own_bytes set not null, alter shared_bytes set not null;
`;
