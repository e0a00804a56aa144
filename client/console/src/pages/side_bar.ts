// Ways into the graph: its labels and types, and this tab's earlier statements.
import type { Catalog } from "../catalog";
import { colorOf, dot } from "../colors";
import { button, el, fill, withTitle, type Child } from "../dom";
import { count, cypherName, shortened } from "../format";

const SHOWN_NAMES = 100;
const KEPT_STATEMENTS = 15;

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
  private history: string[] = [];

  /** `open` puts a statement in the editor, and may run it. */
  constructor(
    private readonly catalog: Catalog,
    private readonly open: (text: string, runs: boolean) => void,
  ) {
    catalog.addEventListener("change", () => this.draw());
    this.draw();
  }

  remember(text: string): void {
    this.history = [text, ...this.history.filter((each) => each !== text)].slice(
      0,
      KEPT_STATEMENTS,
    );
    this.draw();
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
      section("History", this.history.map(earlier)),
    );
  }
}
