type Method = (...args: never[]) => Promise<unknown>;

/** Puts `around` in the place of one object's method. Returns a function that takes it out again. */
export function intercept<Name extends string, Target extends Record<Name, Method>>(
  target: Target,
  name: Name,
  around: (
    original: (...args: Parameters<Target[Name]>) => ReturnType<Target[Name]>,
    ...args: Parameters<Target[Name]>
  ) => Promise<Awaited<ReturnType<Target[Name]>>>,
): () => void {
  const before = target[name];
  const original = before.bind(target) as unknown as Parameters<typeof around>[0];
  let isOn = true;
  const wrapper = (...args: Parameters<Target[Name]>): unknown =>
    isOn ? around(original, ...args) : original(...args);
  Object.assign(target, { [name]: wrapper });
  return () => {
    isOn = false;
    // Someone else may have wrapped the method since.
    if (Reflect.get(target, name) === wrapper) target[name] = before;
  };
}
