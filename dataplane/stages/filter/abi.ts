import { dropReasons } from '../../abi/declare.ts';

export const drop = dropReasons('filter_drop', ['filtered']);
