const NAME = String.raw`[!#-<>-\\^-~]{1,32}`;
const VALUE = String.raw`(?:[^"\\\]]|\\["\\\]])*`;
const PRI = String.raw`<(?<priority>\d|[1-9]\d|1[0-8]\d|19[01])>`;
const TIME = String.raw`\d{4}-\d\d-\d\dT\d\d:\d\d:[0-5]\d(?:\.\d{1,6})?(?:Z|[+-]\d\d:\d\d)`;

/** The grammar of RFC 5424, section 6. */
export const RFC_5424 = new RegExp(
  `^${PRI}1 (?<time>-|${TIME}) (?<host>[!-~]{1,255}) (?<app>[!-~]{1,48}) (?<pid>[!-~]{1,128}) (?<id>[!-~]{1,32}) ` +
    `(?<data>-|(?:\\[${NAME}(?: ${NAME}="${VALUE}")*\\])+)(?: (?<message>.*))?$`,
  's',
);

export const RFC_3164 = new RegExp(
  `^${PRI}(?<time>[A-Z][a-z]{2} [ 123]\\d \\d\\d:\\d\\d:\\d\\d) (?<host>[!-~]+) (?<app>[\\w.-]{1,32})\\[(?<pid>\\d+)\\]: (?<message>.*)$`,
  's',
);
