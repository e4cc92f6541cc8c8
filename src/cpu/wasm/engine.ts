// The engine's WebAssembly interface. TypeScript declares it only along with a browser's DOM.

/** The functions that `call_indirect` reaches. */
export interface FunctionTable {
  set(index: number, value: unknown): void;
}

/** A linear memory. */
export interface LinearMemory {
  readonly buffer: ArrayBuffer;
}

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: unknown };
};

/** Compiles a module, and gives a function that makes an instance from what it imports as `host`. */
export function compile<Exports>(bytes: Uint8Array): (host: object) => Exports {
  const module = new WebAssembly.Module(bytes);
  return (host) => new WebAssembly.Instance(module, { host }).exports as Exports;
}
