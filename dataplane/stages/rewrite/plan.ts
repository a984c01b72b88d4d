import { macBytes } from '../addresses.ts';
import type { StageSettings } from '../../../crds/stages.ts';
import type { StageKind } from '../../plan/kinds/stage-kind.ts';
import * as abi from './abi.ts';

type Settings = StageSettings<'rewrite'>;

const TAG_TYPES = { '802.1Q': 0x8100, '802.1ad': 0x88a8 };

function tagBytes({ type, priority, id }: NonNullable<Settings['pushVlans']>[number]): Buffer {
  const bytes = Buffer.alloc(abi.tag.bytes);
  bytes.writeUInt16BE(TAG_TYPES[type], 0);
  bytes.writeUInt16BE((priority << 13) | id, 2);
  return bytes;
}

/** Describes every edit except the MAC swap, which is cheap and needs no counters. */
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
    return {
      settings: abi.settings.encode({
        swaps_macs: swapMacs,
        has_other_edits: edits.length > 0,
        sets_destination: destinationMac !== undefined,
        sets_source: sourceMac !== undefined,
        sets_dscp: dscp !== undefined,
        dscp: dscp ?? 0,
        tags_to_pop: popVlans,
        tags_to_push: pushVlans.length,
        destination: macBytes(destinationMac ?? ''),
        source: macBytes(sourceMac ?? ''),
        tags: pushVlans.map((vlan) => ({ bytes: tagBytes(vlan) })),
      }),
      summary: [...(swapMacs ? ['swap MACs'] : []), ...edits].join(', ') || 'change nothing',
      cyclesPerPacket: 3 + 8 * edits.length,
      dropReasons: pushVlans.length > 0 ? abi.drop.members : [],
      counters: edits.length > 0 ? abi.counter.members : [],
    };
  },
} satisfies StageKind<Settings>;
