// The engine's WebAssembly interface. TypeScript declares it only along with a browser's DOM.

/** The functions that `call_indirect` reaches. */
export interface FunctionTable {
  set(index: number, value: (() => number) | null): void;
}

/** A linear memory. */
export interface LinearMemory {
  readonly buffer: ArrayBuffer;
}

/** A compiled module. Given what it imports as `host`, it makes an instance, and returns that one's `run`. */
export type Module = (host: object) => () => number;

interface Limits {
  initial: number;
  maximum: number;
}

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: { run: () => number } };
  Memory: new (limits: Limits) => LinearMemory;
  Table: new (limits: Limits & { element: 'anyfunc' }) => FunctionTable;
};

/** Compiles a module. */
export function compile(bytes: Uint8Array): Module {
  const module = new WebAssembly.Module(bytes);
  return (host) => new WebAssembly.Instance(module, { host }).exports.run;
}

/** A memory of so many 64K pages, which never grows. */
export function createMemory(pages: number): LinearMemory {
  return new WebAssembly.Memory({ initial: pages, maximum: pages });
}

/** An empty table, which never grows. */
export function createTable(size: number): FunctionTable {
  return new WebAssembly.Table({ initial: size, maximum: size, element: 'anyfunc' });
}
