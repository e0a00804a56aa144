import {
  chooseDatabase,
  databases,
  logOut,
  ServerError,
  session,
  status,
  type Status,
} from "./api";
import { Catalog } from "./catalog";
import { button, el, logo, problem, Slot, type View } from "./dom";
import { databasePicker } from "./pages/database_picker";
import { ImportPage } from "./pages/import_page";
import { loginPage } from "./pages/login_page";
import { Metrics } from "./pages/metrics";
import { monitorPage } from "./pages/monitor_page";
import { QueryPage } from "./pages/query_page";
import { SchemaPage } from "./pages/schema_page";
import "./style.css";

const RETRY_MS = 2000;

function describeUser({ user, role }: Status): string {
  if (!user) return "No login";
  return ["reader", "writer", "admin"].includes(role) ? `${user} (${role})` : user;
}

function workspace(first: Status): View {
  const catalog = new Catalog(first);
  const metrics = new Metrics();
  const queryPage = new QueryPage(catalog);
  const importPage = new ImportPage(catalog);
  const isRunning = (): boolean => queryPage.isRunning || importPage.isRunning;
  const pages = new Map<string, () => View>([
    ["Query", () => queryPage],
    ["Schema", () => new SchemaPage(catalog)],
    ["Import", () => importPage],
    ["Monitor", () => monitorPage(metrics)],
  ]);
  const main = new Slot(el("main"));
  const links = [...pages.keys()].map((name) =>
    Object.assign(el("a", "", name), { href: `#${name.toLowerCase()}` }),
  );
  const navigate = (): void => {
    const chosen = links.find(({ hash }) => hash === location.hash) ?? links[0];
    for (const link of links) link.setAttribute("aria-current", link === chosen ? "page" : "false");
    main.show(pages.get(chosen?.text ?? "")?.());
  };
  // Leaving the page would cancel what is running.
  const warn = (event: Event): unknown => isRunning() && event.preventDefault();
  addEventListener("beforeunload", warn);
  addEventListener("hashchange", navigate);
  queueMicrotask(navigate);
  void catalog.refresh();

  const who = el(
    "span",
    "muted summary",
    `${describeUser(first)} · version ${first.server_version}`,
  );
  const header = el(
    "header",
    "",
    logo(),
    el("nav", "", ...links),
    databasePicker(catalog, (name) => {
      const question = "A statement is running. It will go on, but you will not see its result.";
      if (isRunning() && !confirm(question)) return void catalog.refresh();
      chooseDatabase(name);
      void start();
    }),
    who,
    first.user !== "" && button("plain", logOut, "Log out"),
  );
  return {
    element: el("div", "workspace", header, main.element),
    dispose() {
      removeEventListener("hashchange", navigate);
      removeEventListener("beforeunload", warn);
      metrics.stop();
      queryPage.clear();
      main.show(undefined);
    },
  };
}

const screen = new Slot(document.body);

/** Of the chosen database. If that is gone, stopped or not the user's, it chooses another. */
async function usableStatus(): Promise<Status> {
  try {
    return await status();
  } catch (error) {
    const codes = ["NOT_FOUND", "PERMISSION_DENIED", "UNAVAILABLE"];
    if (!(error instanceof ServerError) || !codes.includes(error.code)) throw error;
    chooseDatabase((await databases())[0]);
    return status();
  }
}

async function start(): Promise<void> {
  try {
    screen.show(workspace(await usableStatus()));
  } catch (error) {
    if (error instanceof ServerError && error.code === "UNAUTHENTICATED") return;
    screen.show({ element: el("div", "card login", logo(), problem(error)) });
    setTimeout(() => void start(), RETRY_MS);
  }
}

session.addEventListener(
  "end",
  () => document.querySelector("form.login") ?? screen.show(loginPage(() => void start())),
);
void start();
