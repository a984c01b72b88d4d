import { FilterError } from './libpcap.ts';
import { tokenise, type Token } from './tokens.ts';

/** libpcap resolves a name after these keywords from its tables, /etc/services or /etc/protocols, and others by DNS. */
const localNameQualifiers = new Set(['port', 'portrange', 'proto', 'protochain', 'llc']);
/** These keywords need the kernel's metadata about a frame, and would compile to a test that never holds. */
const kernelOnly = new Set(['inbound', 'outbound', 'ifindex']);

const connectives = new Set(['and', 'or', '&&', '||']);
/** libpcap's compile time grows with the cube of a program's size. At this limit it takes about half a second. */
const MAX_CONDITIONS = 256;
/** A port is tested for three transports, two IP versions and two directions, and a range at both its ends. */
const conditionWeights = new Map([
  ['port', 2],
  ['portrange', 4],
]);

function checkToken({ text, kind, qualifier }: Token): void {
  if (kind === 'name' && !localNameQualifiers.has(qualifier)) {
    throw new FilterError(
      `"${text}" is not a filter keyword, and host and network names are not looked up: use an address`,
    );
  }
  if (kernelOnly.has(text))
    throw new FilterError(`"${text}" cannot be determined from a frame's bytes: select by ingress interface instead`);
}

function checkSize(tokens: Token[]): void {
  let conditions = 0;
  let weight = 1;
  for (const { text, qualifier } of tokens) {
    if (connectives.has(text)) conditions += weight;
    else if (text !== ')') weight = conditionWeights.get(qualifier) ?? 1;
  }
  if (conditions + weight > MAX_CONDITIONS) {
    throw new FilterError(
      `the expression has more than ${MAX_CONDITIONS} conditions (a port counts as 2, a port range as 4): ` +
        'merge them into ranges and networks, or split them across stages',
    );
  }
}

/**
 * Throws for an expression that would make libpcap query DNS or compile slowly. Returns the tokens with spaces between
 * them, so that libpcap splits the text into the same tokens that were checked.
 */
export function validate(expression: string): string {
  const tokens = tokenise(expression);
  tokens.forEach(checkToken);
  checkSize(tokens);
  return tokens.map(({ text }) => text).join(' ');
}
