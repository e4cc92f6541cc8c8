// z80js takes a while to load. Only `require` can put that off until it is wanted and still be synchronous.
// eslint-disable-next-line @typescript-eslint/no-require-imports, no-undef
exports.loadZ80js = () => require('z80js');
