#!/usr/bin/env node
// Starts the bundled command from V8's cache of its compiled code, which takes a fraction of the time of parsing it.
// V8 ignores a cache that another version made, and then compiles as usual.
/* eslint-disable @typescript-eslint/no-require-imports, no-undef */
const { readFileSync } = require('node:fs');
const { Script } = require('node:vm');

const filename = `${__dirname}/start.js`;
const cachedData = readFileSync(`${__dirname}/start.cache`);
// The build takes the cache from here.
module.script = new Script(readFileSync(filename, 'latin1'), { filename, cachedData });
module.script.runInThisContext()(exports, require, __dirname);
