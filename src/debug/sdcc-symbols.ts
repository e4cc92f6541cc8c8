// Reads the symbol files that SDCC's linker writes: NoICE commands (.noi), and the map (.map).

const DEFINITION = /^DEF\s+([!-~]+)\s+0x([\da-f]+)\s*$/gim;
const MAP_HEADING = /^\s*ASxxxx Linker/i;
const MAP_ENTRY = /^[ \t]+([\da-f]{4,8})[ \t]+([A-Z_.][!-~]*)/gim;
/** The linker's own names, for the start and the length of each area. */
const OF_LINKER = /^([sl]_|\.__\.)/;
/** `--debug` adds names with a $. Those such as Fmodule$name$0$0 are the static functions and variables. */
const STATIC = /^F\w+\$(\w+)\$/;

/** The names in such a file, or undefined if the text is of some other kind. */
export function parseSdccSymbols(text: string): { name: string; address: number }[] | undefined {
  const isMap = MAP_HEADING.test(text);
  const matches = [...text.matchAll(isMap ? MAP_ENTRY : DEFINITION)];
  if (!isMap && matches.length === 0) return undefined;
  return matches.flatMap(([, first, second]) => {
    const [written, digits] = isMap ? [second, first] : [first, second];
    const name = STATIC.test(written) ? `_${STATIC.exec(written)![1]}` : written;
    return OF_LINKER.test(name) || name.includes('$') ? [] : { name, address: parseInt(digits, 16) };
  });
}
