const factTables = [
  ...[..."abcdefghijklmnopqrstuvwxyz", "other"].map((suffix) => `participant_response_${suffix}`),
  ...["started", "completed", "approved", "rejected", "returned", "timed_out"].map((status) => `study_${status}`),
  ...["participant_number", "participant_date", "group_member"],
];

// Most pages of a fact table's key never change, such as those of a finished study, so room left in them is lost.
// A twentieth of a page is too little for another version of a state.
export const fullPages = `
  ${factTables.map((table) => `alter index ${table}_pkey set (fillfactor = 99);`).join("\n")}
  alter table participant_state reset (fillfactor);
`;
