// The example tables of the JPEG standard (ITU-T T.81, annex K), which every baseline decoder handles well.

export interface HuffmanTable {
  /** How many codes have each length from 1 to 16. */
  counts: number[];
  /** The symbols, shortest code first. */
  symbols: number[];
}

export interface ComponentTables {
  /** At quality 50, row by row. */
  quantizers: number[];
  dc: HuffmanTable;
  ac: HuffmanTable;
}

const range = (length: number) => Array.from({ length }, (_, index) => index);
const numbers = (text: string) => text.trim().split(/\s+/).map(Number);

/** The symbols with short codes, in hexadecimal; then all other runs and sizes, whose codes have 16 bits. */
function acSymbols(frequent: string): number[] {
  const first = [...Buffer.from(frequent, 'hex')];
  return [...first, ...range(256).filter((symbol) => symbol % 16 >= 1 && symbol % 16 <= 10 && !first.includes(symbol))];
}

export const LUMA: ComponentTables = {
  quantizers: numbers(`
    16 11 10 16  24  40  51  61
    12 12 14 19  26  58  60  55
    14 13 16 24  40  57  69  56
    14 17 22 29  51  87  80  62
    18 22 37 56  68 109 103  77
    24 35 55 64  81 104 113  92
    49 64 78 87 103 121 120 101
    72 92 95 98 112 100 103  99`),
  dc: { counts: numbers('0 1 5 1 1 1 1 1 1 0 0 0 0 0 0 0'), symbols: range(12) },
  ac: {
    counts: numbers('0 2 1 3 3 2 4 3 5 5 4 4 0 0 1 125'),
    symbols: acSymbols('01020300041105122131410613516107227114328191a1082342b1c11552d1f02433627282'),
  },
};

export const CHROMA: ComponentTables = {
  quantizers: numbers(`
    17 18 24 47 99 99 99 99
    18 21 26 66 99 99 99 99
    24 26 56 99 99 99 99 99
    47 66 ${'99 '.repeat(38)}`),
  dc: { counts: numbers('0 3 1 1 1 1 1 1 1 1 1 0 0 0 0 0'), symbols: range(12) },
  ac: {
    counts: numbers('0 2 1 2 4 4 3 4 7 5 4 4 0 1 2 119'),
    symbols: acSymbols('000102031104052131061241510761711322328108144291a1b1c109233352f0156272d10a162434e125f1'),
  },
};

/** The row-by-row index of each zigzag position: diagonal by diagonal, in alternate directions. */
export const ZIGZAG = range(64).sort((a, b) => {
  const [first, second] = [a, b].map((index) => (index >> 3) + (index & 7));
  return first - second || (first % 2 === 1 ? a - b : b - a);
});

/** The quantisers at a quality from 1 to 100, scaled as libjpeg does. */
export function quantizersAt({ quantizers }: ComponentTables, quality: number): number[] {
  const percent = quality < 50 ? Math.floor(5000 / quality) : 200 - 2 * quality;
  return quantizers.map((base) => Math.min(Math.max(Math.round((base * percent) / 100), 1), 255));
}
