/** Makes UUIDs of version 7: the time, 42 random bits and a counter, so that those of one output sort in order. */
export function recordIds(): (time: number) => string {
  const random = process.getBuiltinModule('node:crypto').randomUUID();
  const middle = `7${random.slice(15, 28)}`;
  let count = Number.parseInt(random.slice(0, 7), 16);
  let headTime = Number.NaN;
  let head = '';
  return (time) => {
    if (time !== headTime) {
      const digits = Math.max(Math.floor(time), 0).toString(16).padStart(12, '0');
      head = `${digits.slice(0, 8)}-${digits.slice(8)}-${middle}`;
      headTime = time;
    }
    count = (count + 1) >>> 0;
    return head + count.toString(16).padStart(8, '0');
  };
}
