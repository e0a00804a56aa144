// Ways into the graph: its labels and types, and the user's saved and earlier statements.
import type { Catalog } from "../catalog";
import { colorOf } from "../appearance";
import { dot } from "../colors";
import { button, el, fill, withTitle, type Child } from "../dom";
import { count, cypherName, shortened } from "../format";
import { mayHavePassword } from "../statements";
import { isTexts, load, store } from "../stored";

const SHOWN_NAMES = 100;
const KEPT_STATEMENTS = 30;
const LONGEST_IN_HISTORY = 20_000;

type List = "history" | "saved";

function section(title: string, items: Child[]): Child {
  return items.length > 0 && el("section", "", el("h2", "", title), ...items);
}

function largest(counts: Record<string, number>): [string, number][] {
  return Object.entries(counts)
    .sort(([, one], [, other]) => other - one)
    .slice(0, SHOWN_NAMES);
}

export class SideBar {
  readonly element = el("aside", "side");

  /** `open` puts a statement in the editor, and may run it. */
  constructor(
    private readonly catalog: Catalog,
    private readonly open: (text: string, runs: boolean) => void,
  ) {
    catalog.addEventListener("change", () => this.draw());
    this.draw();
  }

  remember(text: string): void {
    if (text.length <= LONGEST_IN_HISTORY) this.addTo("history", text, KEPT_STATEMENTS);
  }

  /** Returns whether it could. A first line that is a comment becomes its name. */
  save(text: string): boolean {
    return this.addTo("saved", text, Infinity);
  }

  private list(name: List): string[] {
    return load(localStorage, `${name}.${this.catalog.status.user}`, isTexts) ?? [];
  }

  private setList(name: List, texts: string[]): boolean {
    const isStored = store(localStorage, `${name}.${this.catalog.status.user}`, texts);
    this.draw();
    return isStored;
  }

  private addTo(name: List, text: string, most: number): boolean {
    if (!text.trim() || mayHavePassword(text)) return false;
    return this.setList(
      name,
      [text, ...this.list(name).filter((each) => each !== text)].slice(0, most),
    );
  }

  private draw(): void {
    const { nodes, relationships, labels, types } = this.catalog.status;
    const item = (mark: Child, name: string, amount: number, text: string): Child =>
      button(
        "item",
        () => this.open(text, true),
        mark,
        el("span", "name", name),
        el("span", "muted", count(amount)),
      );
    const arrow = (): Child => el("span", "muted", "→");
    const earlier = (text: string): Child =>
      withTitle(
        shortened(text, 500),
        button("item", () => this.open(text, false), el("code", "name", shortened(text, 80))),
      );
    const saved = (text: string): Child => {
      const name = shortened(/^\s*\/\/\s*(.+)/.exec(text)?.[1] ?? text, 80);
      const forget = (): unknown =>
        this.setList(
          "saved",
          this.list("saved").filter((each) => each !== text),
        );
      return el(
        "div",
        "saved",
        button("item", () => this.open(text, false), el("span", "name", name)),
        Object.assign(button("plain", forget, "×"), { ariaLabel: `Forget ${name}` }),
      );
    };
    const history = this.list("history").map(earlier);
    if (history.length > 0)
      history.push(button("item muted", () => this.setList("history", []), "Clear the history"));
    const focused = [...this.element.querySelectorAll("button")].findIndex(
      (each) => each === document.activeElement,
    );
    fill(
      this.element,
      section("Nodes", [
        item(dot(colorOf(undefined)), "All", nodes, "MATCH (n) RETURN n LIMIT 100"),
        ...largest(labels).map(([name, amount]) =>
          item(
            dot(colorOf(name)),
            name,
            amount,
            `MATCH (n:${cypherName(name)}) RETURN n LIMIT 100`,
          ),
        ),
      ]),
      section("Relationships", [
        item(arrow(), "All", relationships, "MATCH p = ()-->() RETURN p LIMIT 100"),
        ...largest(types).map(([name, amount]) =>
          item(arrow(), name, amount, `MATCH p = ()-[:${cypherName(name)}]->() RETURN p LIMIT 100`),
        ),
      ]),
      section("Saved", this.list("saved").map(saved)),
      section("History", history),
    );
    this.element.querySelectorAll("button")[focused]?.focus();
  }
}
