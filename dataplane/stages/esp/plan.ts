import { isIP } from 'node:net';
import type { StageSettings } from '../../../crds/stages.ts';
import type { StagePlanner, StageKind } from '../../plan/kinds/stage-kind.ts';
import * as abi from './abi.ts';

type Settings = StageSettings<'esp'>;
type Association = NonNullable<Settings['decrypt']>['associations'][number];

export function associationsOf({ encrypt, decrypt }: Settings): Association[] {
  return encrypt ? [encrypt] : (decrypt?.associations ?? []);
}

/** Formats an SPI as tcpdump and `ip xfrm` do. */
export function spiText(spi: number): string {
  return `0x${spi.toString(16).padStart(8, '0')}`;
}

function checkAssociations(settings: Settings, planner: StagePlanner): void {
  const { name: device, secrets } = planner.device;
  associationsOf(settings).forEach(({ spi, secretKeyRef: { name } }, index, all) => {
    const field = settings.encrypt ? ['encrypt'] : ['decrypt', 'associations', index];
    if (all.findIndex((other) => other.spi === spi) < index)
      planner.refuse([...field, 'spi'], `${spiText(spi)} is in this list twice: give each entry its own spi`);
    if (secrets.includes(name)) return;
    const others = secrets.length > 0 ? `, or use ${secrets.join(' or ')}` : '';
    const message = `EventDevice "${device}" does not declare Secret "${name}": add it to its spec.secrets${others}`;
    planner.refuse([...field, 'secretKeyRef', 'name'], message, 'UnknownReference');
  });
}

function checkEndpoints(ends: Record<'source' | 'destination', string>, planner: StagePlanner): void {
  const invalid = (['source', 'destination'] as const).filter((end) => !isIP(ends[end]));
  for (const end of invalid)
    planner.refuse(['encrypt', end], `"${ends[end]}" is not an IP address: give one such as 192.0.2.1 or 2001:db8::1`);
  if (invalid.length === 0 && isIP(ends.source) !== isIP(ends.destination))
    planner.refuse(
      ['encrypt', 'destination'],
      `the source is IPv${isIP(ends.source)}: give a destination of the same IP version`,
    );
}

function encode({ encrypt, decrypt }: Settings, spis: number[]): Buffer {
  const { source = '', destination = '', firstSequenceNumber = 0 } = encrypt ?? {};
  return abi.settings.encode({
    outer_version: isIP(source),
    first_sequence_number: firstSequenceNumber,
    replay_window: decrypt?.replayWindow ?? 0,
    association_count: spis.length,
    spis,
    source,
    destination,
  });
}

export default {
  compile(settings, planner) {
    const { encrypt } = settings;
    const spis = associationsOf(settings).map(({ spi }) => spi);
    checkAssociations(settings, planner);
    if (encrypt) checkEndpoints(encrypt, planner);
    return {
      settings: encode(settings, spis),
      summary: `${encrypt ? `encrypt to ${encrypt.destination}` : 'decrypt'}, SPI ${spis.map(spiText).join(', ')}`,
      cyclesPerPacket: 1500,
      dropReasons: (encrypt ? abi.encryptDrop : abi.decryptDrop).members,
      counters: spis.map((spi) => `spi-${spiText(spi)}`),
      tableBytes: (64 + 8 * planner.device.workers) * 1024,
      state: { per: 'stage' },
      changesFlow: true,
      spreads: true,
      completes: true,
    };
  },
} satisfies StageKind<Settings>;
