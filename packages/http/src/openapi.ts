import * as api from "@eligo/api";
import { z } from "zod";
import { errorForms } from "./errors.ts";
import type { BodyRule, OpenApiPaths, Route, RouteTable } from "./route.ts";

type JsonSchema = Record<string, unknown> & { properties?: Record<string, unknown>; required?: string[] };

const reference = (name: string): JsonSchema => ({ $ref: `#/components/schemas/${name}` });

/** Read as input, a reply's schema allows further fields, which a later release may add. */
const conversion = { io: "input", unrepresentable: "any" } as const;

/** Made from the same routes and schemas that serve and validate requests. */
export function tableOf(routes: readonly Route[]): RouteTable {
  return joinTables(
    routes.map((route): RouteTable => {
      const { method, url, access, errors, body } = route;
      const isStream = body && "as" in body && body.as === "stream";
      return {
        routes: [{ method, url, access, errors, body: body && (isStream ? "stream" : "whole") }],
        paths: { [url.replace(/:(\w+)/g, "{$1}")]: { [method.toLowerCase()]: operation(route) } },
      };
    }),
  );
}

export function joinTables(tables: readonly RouteTable[]): RouteTable {
  const paths: Record<string, object> = {};
  for (const table of tables)
    for (const [path, operations] of Object.entries(table.paths)) paths[path] = { ...paths[path], ...operations };
  return { routes: tables.flatMap(({ routes }) => routes), paths };
}

export interface OpenApiDocument {
  readonly openapi: string;
  readonly paths: OpenApiPaths;
  readonly [field: string]: unknown;
}

export function openApiDocument(paths: OpenApiPaths, version: string): OpenApiDocument {
  return {
    openapi: "3.1.0",
    info: { title: "Eligo", version, description: "Exact, live audience counts and study eligibility." },
    paths,
    components: {
      schemas: { ...api.treeSchemas, ...namedSchemas() },
      securitySchemes: { key: { type: "http", scheme: "bearer" } },
    },
  };
}

/** Every schema that has an `id`. All processes have the same ones, whichever routes they serve. */
function namedSchemas(): Record<string, JsonSchema> {
  const uri = (id: string): string => reference(id).$ref as string;
  const { schemas } = z.toJSONSchema(z.globalRegistry, { ...conversion, uri });
  return Object.fromEntries(
    Object.entries(schemas).map(([name, { $schema: _schema, $id: _uri, id: _id, ...schema }]) => [name, schema]),
  );
}

function operation(route: Route): object {
  const { url, summary, access, query, body } = route;
  const inPath = [...url.matchAll(/:(\w+)/g)].map(([, name]) => ({
    name,
    in: "path",
    required: true,
    schema: { type: "string" },
  }));
  const { properties = {}, required = [] } = query ? jsonSchema(query) : {};
  const inQuery = Object.entries(properties).map(([name, schema]) => ({
    name,
    in: "query",
    required: required.includes(name),
    schema,
  }));
  return {
    summary,
    description: access === "public" ? "Needs no key." : `Scopes: ${["admin", ...access].join(", ")}.`,
    tags: [tagOf(url)],
    security: access === "public" ? [] : [{ key: [] }],
    parameters: [...inPath, ...inQuery],
    requestBody: body && { content: contentOf(body) },
    responses: responsesOf(route),
  };
}

function responsesOf({ reply, textTypes = [], statuses = { 200: "Success" }, errors = "eligo" }: Route): object {
  const content = {
    ...(reply && asJson(reply)),
    ...Object.fromEntries(textTypes.map((type) => [type, { schema: { type: "string" } }])),
  };
  return {
    ...Object.fromEntries(Object.entries(statuses).map(([status, description]) => [status, { description, content }])),
    default: { description: "An error", content: asJson(errorForms[errors].schema) },
  };
}

function tagOf(url: string): string {
  const [, resource] = /^\/v1\/(participants|studies|audiences|filters|events|imports)/.exec(url) ?? [];
  if (resource) return resource;
  if (/^\/v1\/(count|compile|funnel|breakdown|search|export|feasibility)/.test(url)) return "audiences";
  return url.startsWith("/api/") ? "Prolific-compatible" : "operations";
}

function contentOf(body: BodyRule): object {
  const schema = "as" in body ? body.documented : body;
  if (schema) return asJson(schema);
  return { "application/octet-stream": { schema: { type: "string", format: "binary" } } };
}

function asJson(schema: z.ZodType): object {
  const id = schema.meta()?.id;
  return { "application/json": { schema: id ? reference(id) : jsonSchema(schema) } };
}

/** For a schema that holds none with an `id`. */
function jsonSchema(schema: z.ZodType): JsonSchema {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, conversion);
  return rest;
}
