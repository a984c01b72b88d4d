import { isIPv6 } from 'node:net';
import { FilterError, pcapCompile } from './libpcap.ts';

export interface Token {
  text: string;
  /** A name is a word that libpcap has to look up. */
  kind: 'keyword' | 'name' | 'other';
  /** The keyword that says what a value here means: `port` for both values in `port 80 or http`. */
  qualifier: string;
}

const escapedName = String.raw`\\[^ !()\n\t]+`;
const colonAddress = String.raw`[\da-f]{0,4}(?::[\da-f]{0,4}){2,}(?:\.\d+){0,3}`;
const word = String.raw`[a-z\d](?:[-\w.]*[.a-z\d])?`;
const operator = String.raw`&&|\|\||[<>!=]=|<<|>>|\S`;
const tokenPattern = new RegExp([escapedName, colonAddress, word, operator].join('|'), 'gi');

const numberOrIpv4 = /^(\d+|0x[\da-f]+)(\.(\d+|0x[\da-f]+)){0,3}$/i;
const macAddress = /^([\da-f]{1,2}([-:.])[\da-f]{1,2}(\2[\da-f]{1,2}){4}|[\da-f]{4}(\.?)[\da-f]{4}\4[\da-f]{4})$/i;

const logicalWords = new Set(['and', 'or', 'not']);

/** Finds out how libpcap parses a word, by compiling it in positions where libpcap does no DNS lookup. */
function classifyWord(token: string): Token['kind'] {
  const asProtocol = pcapCompile(`ether proto ${token}`, { optimise: false });
  if (typeof asProtocol === 'string' && asProtocol.includes('syntax error')) return 'keyword';
  const isConstant = typeof pcapCompile(`len = ${token}`, { optimise: false }) !== 'string';
  return isConstant ? 'other' : 'name';
}

function classify(token: string): Token['kind'] {
  if (token.startsWith('\\')) return 'name';
  if (logicalWords.has(token) || numberOrIpv4.test(token) || macAddress.test(token) || isIPv6(token)) return 'other';
  if (/:.*:/.test(token)) throw new FilterError(`"${token}" is neither an IPv6 address nor a MAC address`);
  return /^[a-z\d]/i.test(token) ? classifyWord(token) : 'other';
}

export function tokenise(expression: string): Token[] {
  if (/[^ -~\t\r\n]/.test(expression))
    throw new FilterError('the expression may contain only printable ASCII characters');
  let qualifier = '';
  // A qualifier inside parentheses applies only up to the closing one.
  const outerQualifiers: string[] = [];
  return (expression.match(tokenPattern) ?? []).map((text) => {
    if (text === '(') outerQualifiers.push(qualifier);
    if (text === ')') qualifier = outerQualifiers.pop() ?? '';
    const kind = classify(text);
    if (kind === 'keyword') qualifier = text;
    return { text, kind, qualifier };
  });
}
