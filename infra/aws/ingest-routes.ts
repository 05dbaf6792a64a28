/** The requests that only an ingest process answers. A condition takes three values; a last `*` admits a slash. */
export const ingestRoutes: readonly { readonly methods: string[]; readonly paths?: string[] }[] = [
  { methods: ["PUT", "PATCH", "DELETE"] },
  { methods: ["POST"], paths: ["/v1/events*", "/v1/imports*", "/v1/studies/*/admissions*"] },
  { methods: ["POST"], paths: ["/v1/participants/*/restore*", "/v1/participants/*/erasure*"] },
  { methods: ["GET"], paths: ["/v1/projection*"] },
];
