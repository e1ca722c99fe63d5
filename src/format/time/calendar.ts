const DAY = 86_400_000;

/** One second, as a calendar and a wall clock show it. Months and days count from 1, weekdays from Sunday's 0. */
export class Moment {
  readonly epochSecond: number;
  readonly isUtc: boolean;
  /** Seconds ahead of UTC. */
  readonly offset: number;
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly weekday: number;
  readonly hour: number;
  readonly minute: number;
  readonly second: number;

  constructor(time: number, isUtc: boolean) {
    this.epochSecond = Math.floor(time / 1000);
    this.isUtc = isUtc;
    const date = new Date(this.epochSecond * 1000);
    this.offset = isUtc ? 0 : Math.round(0 - date.getTimezoneOffset() * 60);
    date.setTime((this.epochSecond + this.offset) * 1000);
    this.year = date.getUTCFullYear();
    this.month = date.getUTCMonth() + 1;
    this.day = date.getUTCDate();
    this.weekday = date.getUTCDay();
    this.hour = date.getUTCHours();
    this.minute = date.getUTCMinutes();
    this.second = date.getUTCSeconds();
  }

  get shortYear(): number {
    return Math.abs(this.year) % 100;
  }

  get yearDay(): number {
    return (Date.UTC(this.year, this.month - 1, this.day) - Date.UTC(this.year, 0, 0)) / DAY;
  }

  get halfDayHour(): number {
    return this.hour % 12 || 12;
  }

  get halfDay(): number {
    return this.hour < 12 ? 0 : 1;
  }
}

/** Microseconds into the second. A double holds today's times to a quarter of one, so the last digit is rounded. */
export function microsecondsOf(time: number): number {
  const whole = Math.floor(time);
  const milliseconds = whole - Math.floor(whole / 1000) * 1000;
  return (milliseconds * 1000 + Math.min(Math.round((time - whole) * 1000), 999)) | 0;
}
