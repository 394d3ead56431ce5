// The lines of a load test's table.

export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
}

export function percentiles(milliseconds: number[]): string {
  return `${[0.5, 0.95, 0.99].map((share) => percentile(milliseconds, share).toFixed(1)).join(' / ')} ms`;
}

export const megabytes = (bytes: number) => `${(bytes / 1e6).toFixed(1)} MB`;

export function row(label: string, result: string | number, target?: string, isMet?: boolean): void {
  const verdict = target === undefined ? '' : `${target.padEnd(12)}${isMet ? 'met' : 'MISSED'}`;
  console.log(`  ${label.padEnd(46)}${String(result).padStart(28)}   ${verdict}`.trimEnd());
  if (isMet === false) process.exitCode = 1;
}
