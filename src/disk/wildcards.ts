// Wildcards for file names. Unlike the CCP's, a * may have more after it, and alone it matches every file.
import { splitAtDot } from './names.js';

/** A test for names such as "PROG.COM", in any letter case. */
export function wildcardMatcher(pattern: string): (name: string) => boolean {
  const [stem, type = stem.endsWith('*') ? '*' : ''] = splitAtDot(pattern.toUpperCase());
  return (name) => {
    const [nameStem, nameType = ''] = splitAtDot(name.toUpperCase());
    return matches(stem, nameStem) && matches(type, nameType);
  };
}

function matches(pattern: string, text: string): boolean {
  // Which lengths of the text the pattern so far can match. As in CP/M, a ? also matches the padding.
  let reached = Array.from({ length: text.length + 1 }, (_, length) => length === 0);
  for (const symbol of pattern) {
    const before = reached;
    const shortest = before.indexOf(true);
    if (shortest < 0) return false;
    reached = before.map((wasReached, length) => {
      if (symbol === '*') return length >= shortest;
      if (symbol === '?' && length === text.length && wasReached) return true;
      return length > 0 && before[length - 1] && (symbol === '?' || symbol === text[length - 1]);
    });
  }
  return reached[text.length];
}
