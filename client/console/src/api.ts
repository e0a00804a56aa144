// The server's JSON API.
import { parseJson, textOf, type Value } from "./values";

export interface Position {
  line: number;
  column: number;
}

export class ServerError extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly position?: Position,
    /** The server may have done what was asked. */
    readonly isOutcomeUnknown = false,
  ) {
    super(message);
  }
}

export interface PlanStep {
  depth: number;
  begins_subplan: boolean;
  name: string;
  details: string;
  estimated_rows: Value;
  rows?: number;
  time_nanos?: number;
  memory_bytes?: number;
}

export interface Answer {
  columns: string[];
  rows: Value[][];
  truncated?: boolean;
  counts?: Record<string, number>;
  plan?: PlanStep[];
  warnings?: { message: string; position?: Position }[];
}

export interface Status {
  nodes: number;
  relationships: number;
  epoch: number;
  labels: Record<string, number>;
  types: Record<string, number>;
  server_version: string;
  read_only_reason: string;
  database: string;
  user: string;
  role: string;
}

export type LiveLine =
  | { columns: string[]; mode: string; rerun_reason?: string }
  | { epoch: number; changes: { weight: number; row: Value[] }[]; more?: boolean };

export interface Statement {
  text: string;
  /** As JSON, which goes to the server as it is, so that no number is rounded. */
  parameters?: string;
  /** By default, the tab's. */
  database?: string;
}

// Not a cookie, which the browser would also attach to what other sites ask of it.
const TOKEN = "nexus.token";
const DATABASE = "nexus.database";
const MAX_DATABASES = 100_000;
export const session = new EventTarget();

/** For this tab's later requests. With no name, they use the user's home database. */
export function chooseDatabase(name?: string): void {
  if (name) sessionStorage.setItem(DATABASE, name);
  else sessionStorage.removeItem(DATABASE);
}

function checked(line: string): unknown {
  const parsed = parseJson(line) as {
    error?: { code: string; message: string; position?: Position };
  };
  if (!parsed.error) return parsed;
  throw new ServerError(parsed.error.code, parsed.error.message, parsed.error.position);
}

function lost(error: unknown, signal?: AbortSignal): unknown {
  const message = "The server cannot be reached, or the connection was lost.";
  return signal?.aborted ? error : new ServerError("UNAVAILABLE", message, undefined, true);
}

async function textIn(response: Response, signal?: AbortSignal): Promise<string> {
  return response.text().catch((error: unknown) => {
    throw lost(error, signal);
  });
}

async function send(path: string, body?: string, signal?: AbortSignal): Promise<Response> {
  const token = sessionStorage.getItem(TOKEN);
  const headers = new Headers(body ? { "Content-Type": "application/json" } : {});
  if (token) headers.set("Authorization", `Bearer ${token}`);
  const database = sessionStorage.getItem(DATABASE);
  if (database) headers.set("Nexus-Database", database);
  const response = await fetch(path, {
    method: body ? "POST" : "GET",
    headers,
    body,
    signal,
  }).catch((error: unknown) => {
    throw lost(error, signal);
  });
  if (response.ok) return response;
  if (response.status === 401 && path !== "v1/login") forgetSession();
  const text = await textIn(response, signal);
  if (response.headers.get("Content-Type") === "application/json") checked(text);
  // A proxy answers so when it has lost the server, or its patience.
  const isFromProxy = response.status >= 502;
  const message = `The server answered with the status ${response.status}.`;
  throw new ServerError(isFromProxy ? "UNAVAILABLE" : "INTERNAL", message, undefined, isFromProxy);
}

function bodyOf({ text, parameters, database }: Statement, more: object = {}): string {
  const given = parameters?.trim() || "{}";
  try {
    JSON.parse(given);
  } catch (error) {
    throw new ServerError(
      "INVALID_ARGUMENT",
      `The parameters are not JSON. ${(error as Error).message}`,
    );
  }
  return `${JSON.stringify({ text, database, tagged: true, ...more }).slice(0, -1)},"parameters":${given}}`;
}

export async function logIn(user: string, password: string): Promise<void> {
  const response = await send("v1/login", JSON.stringify({ user, password }));
  sessionStorage.setItem(TOKEN, ((await response.json()) as { token: string }).token);
}

/** The tab forgets its token even if the server cannot be told. */
export function logOut(): void {
  const headers = { Authorization: `Bearer ${sessionStorage.getItem(TOKEN) ?? ""}` };
  // With keepalive, the request outlives a tab that is closed at once.
  fetch("v1/logout", { method: "POST", headers, keepalive: true }).catch(() => undefined);
  chooseDatabase();
  forgetSession();
}

function forgetSession(): void {
  sessionStorage.removeItem(TOKEN);
  session.dispatchEvent(new Event("end"));
}

export async function status(): Promise<Status> {
  return (await (await send("v1/status")).json()) as Status;
}

export async function metricsText(): Promise<string> {
  return (await send("metrics")).text();
}

export async function query(
  statement: Statement,
  maxRows: number,
  signal?: AbortSignal,
): Promise<Answer> {
  const response = await send("v1/query", bodyOf(statement, { max_rows: maxRows }), signal);
  return checked(await textIn(response, signal)) as Answer;
}

/** The names of the running databases that the user may see, the home database first. */
export async function databases(): Promise<string[]> {
  const text = `SHOW DATABASES YIELD name, home, type, currentStatus WHERE currentStatus = 'online'
    RETURN name ORDER BY home DESC, type, name`;
  const { rows } = await query({ text, database: "system" }, MAX_DATABASES);
  return rows.map(([name = null]) => textOf(name));
}

/** Ends only by throwing. */
export async function subscribe(
  statement: Statement,
  signal: AbortSignal,
  take: (line: LiveLine) => void,
): Promise<never> {
  const response = await send("v1/subscribe", bodyOf(statement), signal);
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ""; ;) {
    const piece = await reader?.read().catch(() => undefined);
    signal.throwIfAborted();
    if (!piece?.value) throw new ServerError("UNAVAILABLE", "The connection was lost.");
    const lines = (rest + piece.value).split("\n");
    rest = lines.pop() ?? "";
    for (const line of lines) take(checked(line) as LiveLine);
  }
}
