// Decodes text by a data set's Specific Character Set (DICOM PS3.3 C.12.1.1.2), with its ISO 2022 escapes.
import { decodeNarrow } from '../files/text.js';

/** For each ISO-IR number: the encoding's label, and the escape that switches to it. */
const CHARACTER_SETS: Record<string, [string, string?]> = {
  100: ['windows-1252', '-A'],
  101: ['iso-8859-2', '-B'],
  109: ['iso-8859-3', '-C'],
  110: ['iso-8859-4', '-D'],
  144: ['iso-8859-5', '-L'],
  127: ['iso-8859-6', '-G'],
  126: ['iso-8859-7', '-F'],
  138: ['iso-8859-8', '-H'],
  148: ['iso-8859-9', '-M'],
  203: ['iso-8859-15', '-b'],
  166: ['windows-874', '-T'],
  13: ['shift_jis', ')I'],
  87: ['iso-2022-jp', '$B'],
  159: ['euc-jp', '$(D'],
  149: ['euc-kr', '$)C'],
  58: ['gbk', '$)A'],
};
const ESCAPE = '\x1b';

function decodeRun(run: string, label: string | undefined): string {
  if (label === 'iso-2022-jp') return new TextDecoder(label).decode(Buffer.from(`${ESCAPE}$B${run}`, 'latin1'));
  if (label !== 'euc-jp') return decodeNarrow(Buffer.from(run, 'latin1'), label);
  // EUC-JP has the supplementary kanji behind a shift byte, with their high bits set.
  const bytes = [...Buffer.from(run, 'latin1')].flatMap((byte, at) => (at % 2 ? [byte | 0x80] : [0x8f, byte | 0x80]));
  return new TextDecoder(label).decode(Uint8Array.from(bytes));
}

/** Text that is not what it claims to be, as is common, is read as UTF-8 if it is valid, or else as Windows-1252. */
export function decodeDicomText(bytes: Buffer, characterSet: string): string {
  const [first] = characterSet.split('\\');
  const initial = /^GB/.test(first) ? 'gb18030' : CHARACTER_SETS[/IR[ _](\d+)/.exec(first)?.[1] ?? '']?.[0];
  const [opening, ...switched] = bytes.toString('latin1').split(ESCAPE);
  const runs = switched.map((run) => {
    const [label, sequence] = Object.values(CHARACTER_SETS).find(([, known]) => known && run.startsWith(known)) ?? [];
    return decodeRun(run.slice(sequence?.length ?? 2), label ?? initial);
  });
  const text = [decodeRun(opening, initial === 'iso-2022-jp' ? undefined : initial), ...runs].join('');
  return text.replace(/\p{Cc}/gu, ' ').trim();
}
