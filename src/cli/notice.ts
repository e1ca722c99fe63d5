/** The command's own words go to standard error, which leaves standard output to the records. */
export function notice(text: string): void {
  process.stderr.write(`lastline: ${text}\n`);
}
