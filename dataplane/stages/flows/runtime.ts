import type { StageSettings } from '../../../crds/stages.ts';
import type { StageRuntime } from '../../agent/kinds/stage-runtime.ts';
import { FlowsTask } from './task.ts';

export default {
  startTask: (settings, stage) => new FlowsTask(settings, stage),
} satisfies StageRuntime<StageSettings<'flows'>>;
