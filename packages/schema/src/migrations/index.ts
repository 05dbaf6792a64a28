import { readModel } from "./001-read-model.ts";
import { eventStore } from "./002-event-store.ts";
import { accessKeys } from "./003-access-keys.ts";
import { dynamoDbStream } from "./004-dynamodb-stream.ts";
import { fullPages } from "./005-full-pages.ts";
import { textSearch } from "./006-text-search.ts";
import { packedTables } from "./007-packed-tables.ts";
import { studyViews } from "./008-study-views.ts";
import { quotasAndWorkspaces } from "./009-quotas-and-workspaces.ts";
import { definitions } from "./010-definitions.ts";
import { measuredStudies } from "./011-measured-studies.ts";

/** Applied in the order of their names. Add to the end, and never edit one that has been released. */
export const migrations: Readonly<Record<string, string>> = {
  "001-read-model": readModel,
  "002-event-store": eventStore,
  "003-access-keys": accessKeys,
  "004-dynamodb-stream": dynamoDbStream,
  "005-full-pages": fullPages,
  "006-text-search": textSearch,
  "007-packed-tables": packedTables,
  "008-study-views": studyViews,
  "009-quotas-and-workspaces": quotasAndWorkspaces,
  "010-definitions": definitions,
  "011-measured-studies": measuredStudies,
};
