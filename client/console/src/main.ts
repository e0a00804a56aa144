import { logOut, ServerError, session, status, type Status } from "./api";
import { Catalog } from "./catalog";
import { button, el, logo, problem, Slot, type View } from "./dom";
import { loginPage } from "./pages/login_page";
import { Metrics } from "./pages/metrics";
import { monitorPage } from "./pages/monitor_page";
import { QueryPage } from "./pages/query_page";
import { SchemaPage } from "./pages/schema_page";
import "./style.css";

const RETRY_MS = 2000;

function workspace(first: Status): View {
  const catalog = new Catalog(first);
  const metrics = new Metrics();
  const queryPage = new QueryPage(catalog);
  const pages = new Map<string, () => View>([
    ["Query", () => queryPage],
    ["Schema", () => new SchemaPage(catalog)],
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
  addEventListener("hashchange", navigate);
  queueMicrotask(navigate);
  void catalog.refresh();

  const who = el(
    "span",
    "muted summary",
    `${first.user ? `${first.user} (${first.role})` : "No login"} · version ${first.server_version}`,
  );
  const header = el(
    "header",
    "",
    logo(),
    el("nav", "", ...links),
    who,
    first.user !== "" && button("plain", logOut, "Log out"),
  );
  return {
    element: el("div", "workspace", header, main.element),
    dispose() {
      removeEventListener("hashchange", navigate);
      metrics.stop();
      queryPage.clear();
      main.show(undefined);
    },
  };
}

const screen = new Slot(document.body);

async function start(): Promise<void> {
  try {
    screen.show(workspace(await status()));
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
