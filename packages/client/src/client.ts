import type { Audience } from "@eligo/audience-compiler";
import type { IncomingEvent, StudyStatus } from "@eligo/schema";
import { type ClientOptions, pathSegment, type RawRequest, send } from "./transport.ts";
import type * as Api from "./types.ts";

const study = (id: string): string => `/v1/studies/${pathSegment(id)}`;
const audience = (id: string): string => `/v1/audiences/${pathSegment(id)}`;
const participant = (id: string): string => `/v1/participants/${pathSegment(id)}`;

function ifMatch({ ifVersion }: Api.Precondition = {}): RawRequest {
  return ifVersion === undefined ? {} : { headers: { "if-match": `"${ifVersion}"` } };
}

/** One method for each route. It needs only `fetch`, so it also runs in a browser. */
export class EligoClient {
  constructor(private readonly options: ClientOptions = {}) {}

  /** For whatever has no method of its own, such as an import. */
  request(method: string, path: string, request: RawRequest = {}): Promise<Response> {
    return send(this.options, method, path, request);
  }

  sendEvents(events: readonly IncomingEvent[], options?: { readonly wait?: boolean }): Promise<Api.Receipt> {
    return this.json("POST", "/v1/events", { json: events, query: options });
  }

  count(criteria: Audience, options?: Api.AudienceOptions & { readonly fresh?: boolean }): Promise<Api.Count> {
    return this.json("POST", "/v1/count", { json: { criteria, ...options } });
  }

  compile(criteria: Audience, options?: Api.AudienceOptions): Promise<Api.Compiled> {
    return this.json("POST", "/v1/compile", { json: { criteria, ...options } });
  }

  funnel(criteria: Audience, options?: Api.AudienceOptions): Promise<Api.Funnel> {
    return this.json("POST", "/v1/funnel", { json: { criteria, ...options } });
  }

  breakdown(criteria: Audience, by: string, options?: Api.BreakdownOptions): Promise<Api.Breakdown> {
    return this.json("POST", "/v1/breakdown", { json: { criteria, by, ...options } });
  }

  search(criteria: Audience, options?: Api.SearchOptions): Promise<Api.Matches> {
    return this.json("POST", "/v1/search", { json: { criteria, ...options } });
  }

  /** Whether an audience can fill some places within quotas, and if not, what stands in the way. */
  feasibility(criteria: Audience, options: Api.FeasibilityOptions): Promise<Api.Feasibility> {
    return this.json("POST", "/v1/feasibility", { json: { criteria, ...options } });
  }

  /** The reply's body is the stream. */
  export(criteria: Audience, options?: Api.ExportOptions): Promise<Response> {
    return this.request("POST", "/v1/export", { json: { criteria, ...options } });
  }

  listFilters(options?: Api.PageOptions & { readonly q?: string; readonly usage?: boolean }): Promise<Api.FilterPage> {
    return this.json("GET", "/v1/filters", { query: options });
  }

  async getFilter(filterId: string, options?: { readonly limit?: number }): Promise<Api.FilterDetail> {
    return this.json("GET", `/v1/filters/${pathSegment(filterId)}`, { query: options });
  }

  async putAudience(
    id: string,
    fields: Api.AudienceFields,
    precondition?: Api.Precondition,
  ): Promise<Api.WrittenAudience> {
    return this.json("PUT", audience(id), { json: fields, ...ifMatch(precondition) });
  }

  async getAudience(
    id: string,
    options?: Api.DeletedOptions & { readonly version?: number },
  ): Promise<Api.SavedAudience> {
    return this.json("GET", audience(id), { query: options });
  }

  listAudiences(options?: Api.PageOptions & Api.DeletedOptions): Promise<Api.SavedAudiencePage> {
    return this.json("GET", "/v1/audiences", { query: options });
  }

  async deleteAudience(id: string, precondition?: Api.Precondition): Promise<void> {
    await this.json("DELETE", audience(id), ifMatch(precondition));
  }

  async putStudy(id: string, fields: Api.StudyFields, precondition?: Api.Precondition): Promise<Api.WrittenStudy> {
    return this.json("PUT", study(id), { json: fields, ...ifMatch(precondition) });
  }

  async patchStudy(
    id: string,
    fields: Partial<Api.StudyFields>,
    precondition?: Api.Precondition,
  ): Promise<Api.WrittenStudy> {
    return this.json("PATCH", study(id), { json: fields, ...ifMatch(precondition) });
  }

  async getStudy(id: string): Promise<Api.StudyWithPlaces> {
    return this.json("GET", study(id));
  }

  listStudies(options?: Api.PageOptions & { readonly status?: StudyStatus }): Promise<Api.StudyPage> {
    return this.json("GET", "/v1/studies", { query: options });
  }

  async studyVersions(id: string, options?: Api.PageOptions): Promise<Api.StudyVersionPage> {
    return this.json("GET", `${study(id)}/versions`, { query: options });
  }

  async studyParticipants(id: string, options?: Api.PageOptions): Promise<Api.StudyParticipantPage> {
    return this.json("GET", `${study(id)}/participants`, { query: options });
  }

  async studyProgress(id: string): Promise<Api.StudyProgress> {
    return this.json("GET", `${study(id)}/progress`);
  }

  /** How many could take the study if it were active and had room, and how many can now. */
  async countEligible(studyId: string): Promise<Api.StudyCount> {
    return this.json("GET", `${study(studyId)}/count`);
  }

  /** Sets what everyone must meet to take any study. `and()` lifts the rule. */
  putPanelRule(criteria: Audience, precondition?: Api.Precondition): Promise<Api.PanelRule> {
    return this.json("PUT", "/v1/panel-rule", { json: { criteria }, ...ifMatch(precondition) });
  }

  getPanelRule(): Promise<Api.PanelRule> {
    return this.json("GET", "/v1/panel-rule");
  }

  /** Throws `not_eligible`, with the `reasons`, if they may not start. */
  async admit(participantId: string, studyId: string): Promise<Api.Admission> {
    return this.json("POST", `${study(studyId)}/admissions`, { json: { participantId } });
  }

  async studiesFor(participantId: string, options?: Api.PageOptions): Promise<Api.StudyList> {
    return this.json("GET", `${participant(participantId)}/studies`, { query: options });
  }

  async eligibility(participantId: string, studyId: string, moment?: Api.Moment): Promise<Api.Eligibility> {
    return this.json("GET", `${participant(participantId)}/studies/${pathSegment(studyId)}/eligibility`, {
      query: moment,
    });
  }

  async getParticipant(
    id: string,
    options?: Api.Moment & Api.DeletedOptions & { readonly version?: number; readonly fields?: readonly string[] },
  ): Promise<Api.ParticipantDocument> {
    return this.json("GET", participant(id), { query: options });
  }

  /** Tells the deleted and the erased from the unknown. */
  async participantStatus(id: string): Promise<Api.ParticipantStatus> {
    return this.json("GET", `${participant(id)}/status`);
  }

  lookUpParticipants(ids: readonly string[], options?: { readonly fields?: readonly string[] }): Promise<Api.Lookup> {
    return this.json("POST", "/v1/participants/lookup", { json: { ids, ...options } });
  }

  async history(id: string, options?: Api.PageOptions): Promise<Api.HistoryPage> {
    return this.json("GET", `${participant(id)}/history`, { query: options });
  }

  async putParticipant(id: string, data: object, precondition?: Api.Precondition): Promise<Api.ParticipantDocument> {
    return this.json("PUT", participant(id), { json: { data }, ...ifMatch(precondition) });
  }

  async patchParticipant(id: string, data: object, precondition?: Api.Precondition): Promise<Api.ParticipantDocument> {
    return this.json("PATCH", participant(id), { json: { data }, ...ifMatch(precondition) });
  }

  async deleteParticipant(id: string, precondition?: Api.Precondition): Promise<void> {
    await this.json("DELETE", participant(id), ifMatch(precondition));
  }

  async restoreParticipant(id: string, options: { readonly version?: number } = {}): Promise<Api.ParticipantDocument> {
    return this.json("POST", `${participant(id)}/restore`, { json: options });
  }

  async eraseParticipant(id: string): Promise<void> {
    await this.json("POST", `${participant(id)}/erasure`);
  }

  async liftErasure(id: string): Promise<void> {
    await this.json("DELETE", `${participant(id)}/erasure`);
  }

  async issueToken(participantId: string, options: { readonly expiresInSeconds?: number } = {}): Promise<Api.Token> {
    return this.json("POST", `${participant(participantId)}/tokens`, { json: options });
  }

  listImports(options?: Api.PageOptions): Promise<Api.ImportPage> {
    return this.json("GET", "/v1/imports", { query: options });
  }

  async undoImport(id: string): Promise<Api.Undo> {
    return this.json("DELETE", `/v1/imports/${pathSegment(id)}`);
  }

  /** What this client's key may do. */
  access(): Promise<Api.Access> {
    return this.json("GET", "/v1/access");
  }

  private async json<Result>(method: string, path: string, request?: RawRequest): Promise<Result> {
    return (await (await this.request(method, path, request)).json()) as Result;
  }
}
