export { originOf } from "./fingerprint.ts";
export * from "./options.ts";
export * from "./read-survey.ts";
export * from "./report.ts";
export type { SurveyRow } from "./rows/survey-rows.ts";
