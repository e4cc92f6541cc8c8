// The calls in progress. Each is known by its slot: the physical address at which its return address was pushed.
//
// A call is over once the stack has risen past its slot, whatever became of the return address. So code may drop that
// address, change it or jump to it. A slot that lies far below the stack says nothing: the code may have changed to
// another stack, as the BDOS does, and may yet come back.
import type { CallNode } from './call-tree.js';

/** How far below the stack a slot still counts as being on the same stack. */
const REACH = 32;
/** While the stack is within this distance below the latest slot, it has neither risen past that nor been changed. */
const USUAL_FRAME = 256;

/** No two calls have the same slot, so it cannot grow without limit. Depth 0 stands for the program itself. */
export class CallStack {
  private depth = 0;
  private readonly slots = [-1];
  /** By depth, the slot below which calls were last looked for. None will be found there again. */
  private readonly searched = [-1];
  private readonly callers: CallNode[] = [];
  private readonly callees: CallNode[] = [];
  /** By slot. An entry is stale unless `slots` agrees. */
  private readonly depths: Int32Array;

  constructor(memorySize: number) {
    this.depths = new Int32Array(memorySize);
  }

  /** The node that the latest call went to. */
  get callee(): CallNode {
    return this.callees[this.depth];
  }
  set callee(node: CallNode) {
    this.callees[this.depth] = node;
  }

  /** Forgets every call. */
  restart(program: CallNode): void {
    this.depth = 0;
    this.callees[0] = program;
  }

  /** Makes the call with this slot the latest. If there is none, one begins, which `caller` has made. */
  open(slot: number, caller: CallNode): void {
    const known = this.depthOf(slot);
    if (known) this.depth = known;
    else this.push(slot, caller, caller);
  }

  /** Begins a call, at a slot that `unwind` has just freed, and gives `callee`. */
  push(slot: number, caller: CallNode, callee: CallNode): CallNode {
    const depth = ++this.depth;
    this.depths[slot] = depth;
    this.slots[depth] = slot;
    this.searched[depth] = -1;
    this.callers[depth] = caller;
    this.callees[depth] = callee;
    return callee;
  }

  /** Ends the calls that are over, given the highest slot that is free. Gives the node that made them, if any. */
  unwind(free: number): CallNode | undefined {
    const before = this.depth;
    this.depth = (this.depthOf(free) || before + 1) - 1;
    const distance = this.slots[this.depth] - free;
    const isUsual = this.depth === 0 || (distance > 0 && distance < USUAL_FRAME);
    if (!isUsual && this.searched[this.depth] !== free) this.endCallsBelow(free);
    return this.depth < before ? this.callers[this.depth + 1] : undefined;
  }

  private endCallsBelow(free: number): void {
    for (let slot = Math.max(0, free - REACH); slot < free; slot++) {
      const depth = this.depthOf(slot);
      if (depth !== 0) this.depth = depth - 1;
    }
    this.searched[this.depth] = free;
  }

  private depthOf(slot: number): number {
    const depth = this.depths[slot];
    return depth <= this.depth && this.slots[depth] === slot ? depth : 0;
  }
}
