import sax from 'sax';
import type { Word } from '../diagnostics.js';
import { MAX_DEPTH, TOO_DEEP } from '../limits.js';
import type { ConfigSource } from '../source.js';

interface XmlAttribute extends Word {
  readonly name: string;
}

/** Names have lost their namespace prefix. `text` is all the direct text, joined. */
export interface XmlElement extends Word {
  readonly name: string;
  /** As written, so repeats are kept. */
  readonly attributes: readonly XmlAttribute[];
  readonly children: readonly XmlElement[];
}

export interface XmlDocument {
  readonly root: XmlElement;
  /** Where a second root element starts. Nothing else after the root is looked at. */
  readonly secondRootAt: number | undefined;
}

interface OpenElement extends XmlElement {
  text: string;
  readonly attributes: XmlAttribute[];
  readonly children: XmlElement[];
}

/** Faults by the standard that Go's parser, and so files in use, do not mind. */
const TOLERATED =
  /^(Non-whitespace before first tag|Text data outside of root|No whitespace between attributes|Inappropriately located doctype|CDATA section outside)/;

const ENTITIES =
  'only &lt; &gt; &amp; &quot; &apos; and the numbers of printable characters are known; write & as &amp;';
const CAUSES: Record<string, string> = {
  'Invalid character entity': `this entity is unknown: ${ENTITIES}`,
  'Invalid character in entity name': `this entity is malformed: ${ENTITIES}`,
  'Unencoded <': 'this < starts no tag; write it as &lt;',
  'Malformed comment': 'a comment may not hold --',
  'Unquoted attribute value': 'an attribute value needs straight quotes',
};

/** Thrown to leave the parser, which has no other way to stop. */
const DONE = Symbol('done');

const withoutPrefix = (name: string): string => name.slice(name.indexOf(':') + 1);

/** Reads as Go does: no DTD is applied, so no entity can be defined, and white space in attributes is kept. */
export function readXml(source: ConfigSource): XmlDocument {
  const { text, diagnostics } = source;
  const parser = sax.parser(true, { position: true, strictEntities: true } as sax.SAXOptions);
  const open: OpenElement[] = [];
  let root: XmlElement | undefined;
  let secondRootAt: number | undefined;
  let attributeFrom = 0;

  function check(value: string, at: number): void {
    const damage = source.damageIn(value);
    if (damage !== undefined) diagnostics.error(at, `${damage} Or name its encoding in an XML declaration.`);
    if (/[\0-\x08\x0b\x0c\x0e-\x1f]/.test(value))
      diagnostics.error(at, 'Invalid XML: there is a control character here.');
  }

  parser.onopentagstart = ({ name }) => {
    const at = parser.startTagPosition - 1;
    if (root !== undefined) {
      secondRootAt = at;
      throw DONE;
    }
    if (open.length === MAX_DEPTH) diagnostics.stop(at, TOO_DEEP);
    const element = { name: withoutPrefix(name), at, text: '', attributes: [], children: [] };
    open.at(-1)?.children.push(element);
    open.push(element);
    attributeFrom = parser.position;
  };
  parser.onattribute = ({ name, value }) => {
    const written = text.slice(attributeFrom, parser.position);
    const at = attributeFrom + written.search(/\S/);
    attributeFrom = parser.position;
    // Otherwise the parser drops a repeat in silence.
    delete parser.tag.attributes[name];
    if (written.includes('<'))
      diagnostics.stop(at, `Invalid XML: the value of "${name}" holds a <. Close its quotes, or write &lt;.`);
    check(value, at);
    open.at(-1)?.attributes.push({ name: withoutPrefix(name), text: value, at });
  };
  parser.ontext = parser.oncdata = (piece) => {
    const element = open.at(-1);
    if (element === undefined) return;
    check(piece, element.at);
    element.text += piece;
  };
  parser.onclosetag = () => {
    const element = open.pop();
    if (open.length === 0) root = element;
  };
  parser.onerror = ({ message }) => {
    if (TOLERATED.test(message)) return void parser.resume();
    if (root !== undefined) throw DONE;
    const [fault] = message.split('\n');
    const inner = open.at(-1);
    const tagAt = Math.max(0, parser.startTagPosition - 1 || 0);
    if (inner !== undefined && fault === 'Unclosed root tag')
      diagnostics.stop(inner.at, `Invalid XML: <${inner.name}> is never closed.`);
    if (inner !== undefined && fault === 'Unexpected close tag')
      diagnostics.stop(tagAt, `Invalid XML: </${inner.name}> is expected here.`);
    if (text.startsWith('<<<<<<<', tagAt)) diagnostics.stop(tagAt, 'Invalid XML: this is a merge conflict marker.');
    diagnostics.stop(
      Math.max(0, parser.position - 1),
      `Invalid XML: ${CAUSES[fault] ?? fault.replace(/\.$/, '').replace(/^./, (first) => first.toLowerCase())}.`,
    );
  };

  try {
    parser.write(text).close();
  } catch (thrown) {
    if (thrown !== DONE) throw thrown;
  }
  if (root === undefined) return diagnostics.stop(0, 'Invalid XML: there is no root element.');
  return { root, secondRootAt };
}
