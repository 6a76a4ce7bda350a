/** Remembers the result for each list of arguments. Callers share it, and so must not change it. */
export function memoise<Key extends (string | number)[], Value>(build: (...key: Key) => Value): (...key: Key) => Value {
  const known = new Map<string, Value>();
  return (...key) => {
    const text = key.join();
    if (!known.has(text)) known.set(text, build(...key));
    return known.get(text)!;
  };
}
