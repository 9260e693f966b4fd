import { isUtf8 } from 'node:buffer';

export type Encoding = 'utf8' | 'utf16le' | 'utf16be' | 'latin1';

export function encodingOf(bytes: Buffer): Encoding {
  // Without a byte-order mark, UTF-16 shows in the zero half of its first character.
  const [first, second] = bytes;
  const isPaired = bytes.length % 2 === 0;
  if (isPaired && ((first === 0xff && second === 0xfe) || (first && second === 0))) return 'utf16le';
  if (isPaired && ((first === 0xfe && second === 0xff) || (first === 0 && second))) return 'utf16be';
  // Latin-1 maps every byte to one character, so any single-byte encoding survives the round trip.
  return isUtf8(bytes) ? 'utf8' : 'latin1';
}

/** The text keeps its byte-order mark. */
export function decode(bytes: Buffer, encoding = encodingOf(bytes)): string {
  return encoding === 'utf16be' ? Buffer.from(bytes).swap16().toString('utf16le') : bytes.toString(encoding);
}

export function encode(text: string, encoding: Encoding): Buffer {
  return encoding === 'utf16be' ? Buffer.from(text, 'utf16le').swap16() : Buffer.from(text, encoding);
}

export const withoutBom = (text: string): string => text.replace(/^\uFEFF/, '');
