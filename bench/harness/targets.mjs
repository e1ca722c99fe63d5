class NotMeasured extends Error {}

/** A target's value, from the medians, and whether it is met. Both are absent if a run that it needs was left out. */
export function judge({ title, value, atLeast, atMost, unit = '×' }, comparisons) {
  function figures(comparison, contender) {
    const rows = comparisons.find(({ name }) => name === comparison)?.contenders;
    const row = rows?.find(({ name }) => name === contender);
    if (row === undefined) throw new NotMeasured();
    return row.figures;
  }

  const target = { title, atLeast, atMost, unit };
  try {
    const measured = value(figures);
    return { ...target, value: measured, met: measured >= (atLeast ?? -Infinity) && measured <= (atMost ?? Infinity) };
  } catch (error) {
    if (error instanceof NotMeasured) return target;
    throw error;
  }
}
