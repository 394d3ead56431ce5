// Timing and tables for the benchmarks of codecs and magnification.

export const wallMs = () => performance.now();

export function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** The shortest of several runs in milliseconds, which other work on the machine disturbs least. */
export async function bestMs(runs: number, work: () => unknown, clock = cpuMs): Promise<number> {
  let best = Infinity;
  for (let run = 0; run < runs; run++) {
    const start = clock();
    await work();
    best = Math.min(best, clock() - start);
  }
  return best;
}

export function printTable(title: string, rows: (string | number)[][]): void {
  const widthOf = (column: number) => Math.max(...rows.map((row) => String(row[column] ?? '').length));
  console.log(`\n${title}`);
  for (const [label, ...cells] of rows) {
    console.log(
      [String(label).padEnd(widthOf(0)), ...cells.map((cell, at) => String(cell).padStart(widthOf(at + 1)))].join('  '),
    );
  }
}

export const judged = (text: string, isMet: boolean) => `${text} ${isMet ? 'met' : 'MISSED'}`;
