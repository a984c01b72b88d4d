import { FilterError } from './libpcap.ts';
import { tokenise, type Token } from './tokens.ts';

/** After these, libpcap looks a name up in its own tables, /etc/services or /etc/protocols. Elsewhere it asks DNS. */
const takeLocalNames = new Set(['port', 'portrange', 'proto', 'protochain', 'llc']);
/** These ask the kernel about a frame, and would compile to a test that never holds. */
const kernelOnly = new Set(['inbound', 'outbound', 'ifindex']);

const connectives = new Set(['and', 'or', '&&', '||']);
/** libpcap's time grows with the cube of a program's size. At this limit it takes about half a second. */
const mostConditions = 256;
/** A port is tested for three transports, two IP versions and two directions, and a range at both its ends. */
const conditionWeights = new Map([
  ['port', 2],
  ['portrange', 4],
]);

function checkToken({ text, kind, qualifier }: Token): void {
  if (kind === 'name' && !takeLocalNames.has(qualifier)) {
    throw new FilterError(
      `"${text}" is not a filter keyword, and host and network names are not looked up: use an address`,
    );
  }
  if (kernelOnly.has(text)) throw new FilterError(`"${text}" is not in a frame's bytes: choose by ingress interface`);
}

function checkSize(tokens: Token[]): void {
  let conditions = 0;
  let weight = 1;
  for (const { text, qualifier } of tokens) {
    if (connectives.has(text)) conditions += weight;
    else if (text !== ')') weight = conditionWeights.get(qualifier) ?? 1;
  }
  if (conditions + weight > mostConditions) {
    throw new FilterError(
      `more than ${mostConditions} conditions (a port counts as 2, a port range as 4): ` +
        'join them into ranges and networks, or share them between stages',
    );
  }
}

/**
 * Throws for an expression that would make libpcap ask DNS or take long. It returns the tokens with spaces between
 * them, so that libpcap cannot split the text in another way than was checked.
 */
export function screen(expression: string): string {
  const tokens = tokenise(expression);
  tokens.forEach(checkToken);
  checkSize(tokens);
  return tokens.map(({ text }) => text).join(' ');
}
