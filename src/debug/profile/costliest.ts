// The routines of a call tree that took the most time, as a table.
import { columns } from '../../columns.js';
import { nodesOf, SYSTEM_NODE, type CallNode, type Routine } from './call-tree.js';

const ROWS = 10;

interface Cost {
  own: number;
  /** With all that it called. */
  total: number;
  calls: number;
}

/** A title, and the lines of the table. */
export function listCostliest(root: CallNode): { title: string; lines: string[] } {
  const costs = costsOf(root);
  const whole = costs.get(root.routine)!.total;
  const ranked = [...costs]
    .filter(([, { own }]) => own > 0)
    .sort(([, one], [, other]) => other.own - one.own);
  const share = (tstates: number): string => `${((100 * tstates) / whole).toFixed(1)}%`;
  const rows = [
    ['own T-states', 'own', 'with callees', 'calls', 'routine', 'in'],
    ...ranked.slice(0, ROWS).map(([{ name, owner }, { own, total, calls }]) => {
      return [grouped(own), share(own), share(total), grouped(calls), name, owner === name ? '' : owner];
    }),
  ];
  for (let column = 0; column < rows[0].indexOf('routine'); column++) {
    const width = Math.max(...rows.map((row) => row[column].length));
    for (const row of rows) row[column] = row[column].padStart(width);
  }
  return {
    title: `the costliest routines, of ${grouped(whole)} T-states in all:`,
    lines: columns(rows).split('\n'),
  };
}

function costsOf(root: CallNode): Map<Routine, Cost> {
  const nodes = nodesOf(root);
  const totals = new Map<CallNode, number>();
  for (const node of nodes.toReversed()) {
    totals.set(
      node,
      node.children.reduce((sum, child) => sum + totals.get(child)!, node.tstates),
    );
  }
  const costs = new Map<Routine, Cost>();
  // In a short run, the routines that log in the drives would crowd out the program's.
  const system = root.children.find(({ routine }) => routine.name === SYSTEM_NODE);
  const folded = new Set(system ? nodesOf(system).slice(1) : []);
  for (const node of nodes) {
    if (folded.has(node)) continue;
    const cost = costs.get(node.routine) ?? { own: 0, total: 0, calls: 0 };
    costs.set(node.routine, cost);
    cost.own += node === system ? totals.get(node)! : node.tstates;
    cost.calls += node.calls;
    if (!isRecursive(node)) cost.total += totals.get(node)!;
  }
  return costs;
}

/** Whether the node's time is already in the total of the same routine further up. */
function isRecursive({ routine, parent }: CallNode): boolean {
  for (let node = parent; node; node = node.parent) if (node.routine === routine) return true;
  return false;
}

/** `toLocaleString` would load its tables, which takes as long as a short run. */
function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}
