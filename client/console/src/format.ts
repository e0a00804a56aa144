export function count(amount: number, noun = ""): string {
  const digits = amount.toLocaleString("en");
  return noun ? `${digits} ${noun}${amount === 1 ? "" : "s"}` : digits;
}

export function rounded(amount: number): string {
  return amount.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 3 });
}

export function bytes(amount: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, amount)) / 10));
  return `${Number((amount / 1024 ** power).toPrecision(3))} ${["B", "KiB", "MiB", "GiB", "TiB"][power]}`;
}

export function milliseconds(amount: number): string {
  return amount < 1000 ? `${Number(amount.toPrecision(2))} ms` : `${(amount / 1000).toFixed(1)} s`;
}

export function shortened(text: string, length: number): string {
  const characters = [...text.slice(0, 2 * length + 2)];
  return characters.length > length ? `${characters.slice(0, length - 1).join("")}…` : text;
}

/** A label, type or key as a query must spell it. */
export function cypherName(name: string): string {
  if (/^[A-Za-z_]\w*$/.test(name)) return name;
  return `\`${name.replaceAll("`", "``")}\``;
}
