/** A text as different editors and systems save it. All must be read alike. */
export function savedVariants(text: string): Record<string, Uint8Array> {
  const crlf = text.replaceAll('\n', '\r\n');
  const utf16 = (content: string) => Buffer.from(content, 'utf16le');
  return {
    BOM: Buffer.from(`\ufeff${text}`),
    'CR LF': Buffer.from(crlf),
    CR: Buffer.from(text.replaceAll('\n', '\r')),
    'UTF-16LE': utf16(`\ufeff${crlf}`),
    'UTF-16BE': utf16(`\ufeff${crlf}`).swap16(),
    'UTF-16 without a mark': utf16(crlf),
    'UTF-16BE with ^Z': utf16(`\ufeff${crlf}\x1a`).swap16(),
    '^Z padding': Buffer.from(crlf + '\x1a'.repeat(37)),
    '^Z and then rubbish': Buffer.from(`${crlf}\x1a\xe5\xe5old sector`, 'latin1'),
  };
}
