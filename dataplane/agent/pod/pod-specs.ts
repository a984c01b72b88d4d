import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import {
  acceptedSpecs,
  PINNED_DEVICE_VARIABLE,
  pinnedDevice,
  UNKNOWN_GENERATION,
} from '../../../model/accepted-specs.ts';
import { unpackSpecs, type AcceptedSpecs } from '../../../model/accepted-specs.ts';
import type { AgentStatus } from '../../../model/agent-status.ts';
import { API_VERSION } from '../../../crds/fields.ts';
import { messageOf } from '../../../service/errors.ts';
import type { Logger } from '../../../service/logger.ts';
import type { Change, Dataplane } from '../runtime/dataplane.ts';
import { DataplaneError } from '../errors.ts';
import { fitPipelines } from '../../../model/admission/fit-pipelines.ts';

interface Pod {
  /** The EventDevice that the pod was created for, as JSON. If absent, the device in the first specs is used. */
  pinned?: string;
  /** The file that saves the running specs for the pod's next container. */
  savedPath?: string;
  log: Logger;
}

interface Choice extends Change {
  /** Why these specs are not all that was asked for. */
  error?: string;
}

function parse<Value>(schema: z.ZodType<Value>, text: string, what = 'the accepted specs'): Value {
  try {
    return schema.parse(JSON.parse(unpackSpecs(text)));
  } catch (error) {
    const why = error instanceof z.ZodError ? z.prettifyError(error).replaceAll(/\s*\n\s*/g, ' ') : messageOf(error);
    throw new DataplaneError(`${what} cannot be read: ${why}`);
  }
}

/** The fallback at start-up: the specs that the pod's previous container ran, or else its device with no Pipelines. */
function startingPoint(firstText: string, { pinned, savedPath }: Pod): AcceptedSpecs {
  if (pinned === undefined) return { ...parse(acceptedSpecs, firstText), pipelines: [] };
  const device = { ...parse(pinnedDevice, pinned, `$${PINNED_DEVICE_VARIABLE}`), generation: UNKNOWN_GENERATION };
  try {
    return parse(acceptedSpecs, readFileSync(savedPath ?? '', 'utf8'));
  } catch {
    return { apiVersion: API_VERSION, device, pipelines: [] };
  }
}

/** Keeps the device of `running`, but takes the new generation if the new specs have the same device settings. */
function choose(text: string, running: AcceptedSpecs): Choice {
  const wanted = parse(acceptedSpecs, text);
  const isSame = isDeepStrictEqual({ ...wanted.device, generation: 0 }, { ...running.device, generation: 0 });
  const device = isSame ? wanted.device : running.device;
  const { pipelines, plan, error } = fitPipelines(device, wanted.pipelines, running.pipelines);
  return { specs: { ...wanted, device, pipelines }, plan, error };
}

/** Keeps a pod's dataplane on the device that the pod was created for, with the newest Pipelines that fit it. */
export class PodSpecs {
  readonly #pod: Pod;
  #running: Choice;
  #work = Promise.resolve();

  constructor(firstText: string, pod: Pod) {
    this.#pod = pod;
    const specs = startingPoint(firstText, pod);
    try {
      this.#running = choose(firstText, specs);
    } catch (error) {
      this.#running = { specs, error: messageOf(error) };
    }
  }

  async start(startDataplane: (specs: AcceptedSpecs) => Promise<Dataplane>): Promise<Dataplane> {
    const dataplane = await startDataplane(this.#running.specs);
    this.#record(this.#running);
    return dataplane;
  }

  /** Changes take effect in the order of the calls. */
  apply(dataplane: Dataplane, text: string): void {
    this.#work = this.#work.then(async () => {
      let next = this.#running;
      try {
        await dataplane.apply(() => (next = choose(text, this.#running.specs)));
        this.#record(next);
      } catch (error) {
        this.#pod.log.error({ error: messageOf(error) }, 'cannot apply the specs; the last good plan keeps running');
      }
    });
  }

  status(dataplane: Dataplane): AgentStatus {
    const status = dataplane.status();
    return { ...status, applyError: status.applyError ?? this.#running.error };
  }

  #record(running: Choice): void {
    const { savedPath, log } = this.#pod;
    this.#running = running;
    if (running.error === undefined) log.info('applied the specs');
    else log.warn({ error: running.error }, 'applied what fits of the specs');
    if (savedPath === undefined) return;
    try {
      writeFileSync(`${savedPath}.new`, JSON.stringify(running.specs));
      renameSync(`${savedPath}.new`, savedPath);
    } catch (error) {
      log.warn({ error: messageOf(error) }, 'cannot save the specs for a restart');
    }
  }
}
