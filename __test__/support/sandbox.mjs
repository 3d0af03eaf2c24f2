// The library inside a `node:vm` context, as Jest loads it: all JS files run inside, while Node's modules and the addon
// stay outside.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname } from "node:path";
import vm from "node:vm";

const outside = createRequire(import.meta.url);

/**
 * A new context that has only the language's globals, `process` and `globals`. `evaluate` gives a value that is made
 * inside it, and `load` takes the name of one of the package's entries.
 */
export function sandbox(globals = {}, options = {}) {
  const context = vm.createContext({ process, ...globals }, options);
  const modules = new Map();

  function loadFile(path) {
    if (modules.has(path)) return modules.get(path).exports;
    const module = { exports: vm.runInContext("({})", context) };
    modules.set(path, module);
    const beside = createRequire(path);
    const require = (name) => (beside.resolve(name).endsWith(".js") ? loadFile(beside.resolve(name)) : beside(name));
    require.resolve = beside.resolve;
    // A wrapper in the text would shift the positions by which coverage is counted.
    const [names, place] = [["module", "exports", "require", "__dirname"], { filename: path, parsingContext: context }];
    vm.compileFunction(readFileSync(path, "utf8"), names, place)(module, module.exports, require, dirname(path));
    return module.exports;
  }

  return { evaluate: (source) => vm.runInContext(source, context), load: (name) => loadFile(outside.resolve(name)) };
}
