// T-states by routine and by caller, in a tree that cannot grow without limit.

/** Once so many calls from one node to another are known, a call by a new path goes under `OTHER_CALLERS`. */
const MOST_LINKS = 50_000;
const OTHER_CALLERS = '(other callers)';

/** Takes the time in which no program runs. */
export const SYSTEM_NODE = 'CCP and boot';

/** A routine. There is one such object for each. */
export interface Routine {
  readonly name: string;
  /** The program or the part of the system that it belongs to. */
  readonly owner: string;
}

/** A routine, as reached by one chain of calls. */
export class CallNode {
  /** The time in its own code. */
  tstates = 0;
  calls = 0;
  readonly children: CallNode[] = [];
  /** By key, the node that takes the time of each routine that it has called. */
  readonly links = new Map<number, CallNode>();
  /** The link that it took last, which a loop takes again. */
  latestKey = -1;
  latest: CallNode = this;

  constructor(
    readonly routine: Routine,
    readonly parent?: CallNode,
    readonly key?: number,
  ) {
    parent?.children.push(this);
  }
}

/** Below the root is a node for each program, and one for the CCP. */
export class CallTree {
  readonly root = new CallNode({ name: '(root)', owner: '' });
  private links = 0;
  /** By the node of a program. */
  private readonly overflows = new Map<CallNode, CallNode>();

  /** `routineOf` gives the routine that a key now stands for, or undefined if its time is to be its caller's. */
  constructor(private readonly routineOf: (key: number) => Routine | undefined) {}

  /** The node of a program. All its runs share it. */
  program(name: string): CallNode {
    const known = this.root.children.find(({ routine }) => routine.name === name);
    return known ?? new CallNode({ name, owner: name }, this.root);
  }

  /** Counts a call, and gives the node that takes its time. `program` is the node that the caller is under. */
  call(caller: CallNode, key: number, program: CallNode): CallNode {
    if (caller.latestKey !== key) {
      caller.latest = caller.links.get(key) ?? this.link(caller, key, program);
      caller.latestKey = key;
    }
    const node = caller.latest;
    if (node.key === key) node.calls++;
    return node;
  }

  private link(caller: CallNode, key: number, program: CallNode): CallNode {
    if (this.links >= MOST_LINKS) return this.overflow(caller, key, program);
    const routine = this.routineOf(key);
    const node = routine ? (openCall(caller, routine) ?? new CallNode(routine, caller, key)) : caller;
    caller.links.set(key, node);
    this.links++;
    return node;
  }

  /** These nodes are limited too, to one for each routine. */
  private overflow(caller: CallNode, key: number, program: CallNode): CallNode {
    if (!this.overflows.has(program)) {
      this.overflows.set(
        program,
        new CallNode({ name: OTHER_CALLERS, owner: program.routine.owner }, program),
      );
    }
    const parent = this.overflows.get(program)!;
    if (!parent.links.has(key)) {
      const routine = this.routineOf(key);
      parent.links.set(key, routine ? new CallNode(routine, parent, key) : parent);
    }
    const node = parent.links.get(key)!;
    return node === parent ? caller : node;
  }
}

/** In recursion, the node of the same call further up: by the same routine, of the same routine. */
function openCall(caller: CallNode, routine: Routine): CallNode | undefined {
  for (let node = caller; node.parent; node = node.parent) {
    if (node.routine === routine && node.parent.routine === caller.routine) return node;
  }
  return undefined;
}

/** A node and all below it, each before its children. A tree can be too deep for recursion. */
export function nodesOf(root: CallNode): CallNode[] {
  const nodes: CallNode[] = [];
  for (const pending = [root]; pending.length > 0;) {
    const node = pending.pop()!;
    nodes.push(node);
    for (const child of node.children.toReversed()) pending.push(child);
  }
  return nodes;
}
