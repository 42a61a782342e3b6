/** What Windows-1252 puts at 0x80 to 0x9f. Some Node releases decode this code page as Latin-1. */
const WINDOWS_1252_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/**
 * Reads a text file however it was saved. A file that is not Unicode is taken as Windows-1252:
 * GLSL itself is ASCII, so a wrong guess can only garble a comment. Other readers can be told of the guess.
 */
export function decodeText(bytes: Uint8Array, onGuess?: () => void): string {
  const wide = utf16Encoding(bytes);
  const text = wide ? new TextDecoder(wide).decode(bytes) : decodeNarrow(bytes, onGuess);
  return text.replace(/^\uFEFF+/, '');
}

function decodeNarrow(bytes: Uint8Array, onGuess?: () => void): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    onGuess?.();
    const hasMark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    return Array.from(bytes.subarray(hasMark ? 3 : 0), windows1252Character).join('');
  }
}

function windows1252Character(byte: number): string {
  return byte >= 0x80 && byte < 0xa0 ? WINDOWS_1252_EXTRAS[byte - 0x80] : String.fromCharCode(byte);
}

function utf16Encoding(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // With no byte-order mark, ASCII in UTF-16 still shows as a zero in every other byte.
  const sample = bytes.subarray(0, 4096);
  const zeros = [0, 0];
  sample.forEach((byte, index) => (zeros[index % 2] += Number(byte === 0)));
  if (Math.max(...zeros) <= sample.length / 8) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}
