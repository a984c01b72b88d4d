import type { StageSettings } from '../../../crds/stages.ts';
import { words } from '../words.ts';
import type { StageKind } from '../../plan/kinds/stage-kind.ts';

type Settings = StageSettings<'rewrite'>;

const TAG_TYPES = { '802.1Q': 0x8100, '802.1ad': 0x88a8 };

function macBytes(mac = ''): Buffer {
  return Buffer.alloc(6, mac.replaceAll(':', ''), 'hex');
}

function tagBytes(tags: NonNullable<Settings['pushVlans']>): Buffer {
  const bytes = Buffer.alloc(8);
  tags.forEach(({ type, priority, id }, index) => {
    bytes.writeUInt16BE(TAG_TYPES[type], 4 * index);
    bytes.writeUInt16BE((priority << 13) | id, 4 * index + 2);
  });
  return bytes;
}

/** All but the swap, which is cheap and counts nothing. */
function describeEdits({ sourceMac, destinationMac, popVlans, pushVlans, dscp }: Settings): string[] {
  return [
    sourceMac && `from ${sourceMac}`,
    destinationMac && `to ${destinationMac}`,
    popVlans && `pop ${popVlans === 1 ? 'a VLAN tag' : `${popVlans} VLAN tags`}`,
    pushVlans && `push VLAN ${pushVlans.map(({ id }) => id).join(' and ')}`,
    dscp !== undefined && `set DSCP ${dscp}`,
  ].filter((edit) => typeof edit === 'string');
}

export default {
  compile(settings) {
    const { swapMacs, sourceMac, destinationMac, popVlans = 0, pushVlans = [], dscp } = settings;
    const edits = describeEdits(settings);
    const given = [destinationMac, sourceMac, dscp].map((value) => Number(value !== undefined));
    return {
      settings: Buffer.concat([
        words(Number(swapMacs), edits.length, ...given, dscp ?? 0, popVlans, pushVlans.length),
        macBytes(destinationMac),
        macBytes(sourceMac),
        tagBytes(pushVlans),
      ]),
      summary: [...(swapMacs ? ['swap MACs'] : []), ...edits].join(', ') || 'change nothing',
      cyclesPerPacket: 3 + 8 * edits.length,
      dropReasons: pushVlans.length > 0 ? ['noRoom'] : [],
      counters: edits.length > 0 ? ['tooShort', 'untagged', 'notIp'] : [],
    };
  },
} satisfies StageKind<Settings>;
