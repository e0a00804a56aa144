// Builds elements. A string child is always text, never markup.

export type Child = Node | string | false | undefined;

export function el<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = "",
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  if (className) element.className = className;
  fill(element, ...children);
  return element;
}

export function fill(element: HTMLElement, ...children: Child[]): void {
  element.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

export function button(
  className: string,
  action: () => unknown,
  ...children: Child[]
): HTMLButtonElement {
  const element = el("button", className, ...children);
  element.type = "button";
  element.addEventListener("click", () => void action());
  return element;
}

export function withTitle<T extends HTMLElement>(title: string, element: T): T {
  element.title = title;
  return element;
}

export function problem(error: unknown): HTMLElement {
  const element = el("pre", "problem", error instanceof Error ? error.message : String(error));
  element.setAttribute("role", "alert");
  return element;
}

export function logo(): HTMLElement {
  return el("span", "logo", Object.assign(el("img"), { src: "icon.svg", alt: "" }), "Nexus");
}

/** A part of the page that holds something to let go of. */
export interface View {
  element: HTMLElement;
  dispose?(): void;
}

/** A box that shows one view at a time. */
export class Slot {
  private view: View | undefined;

  constructor(readonly element: HTMLElement) {}

  show(view: View | undefined): void {
    this.view?.dispose?.();
    this.view = view;
    fill(this.element, view?.element);
  }
}
