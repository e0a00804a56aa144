// What the browser remembers. It may refuse, or hold anything, and the console then goes without.

export function load<T>(
  storage: Storage,
  key: string,
  isValid: (value: unknown) => value is T,
): T | undefined {
  try {
    const value: unknown = JSON.parse(storage.getItem(`nexus.${key}`) ?? "null");
    return isValid(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Returns whether there was room. */
export function store(storage: Storage, key: string, value: unknown): boolean {
  try {
    storage.setItem(`nexus.${key}`, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

export function isTexts(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((each) => typeof each === "string");
}

export function isPairs(value: unknown): value is [string, string][] {
  return Array.isArray(value) && value.every((each) => isTexts(each) && each.length === 2);
}
