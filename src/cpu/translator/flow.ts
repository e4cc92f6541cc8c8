// Works out the shape of a region, as WebAssembly's nested blocks and loops need it, and what may be left out.
import type { Edge, Site } from './region.js';
import { traitsOf } from './traits.js';

/** A site's place in its region. */
export class Node {
  /** Every edge leads to a higher number, unless it closes a loop. */
  order = 0;
  /** The last node that every path to this one passes through. */
  dominator: Node | undefined;
  /** The number of edges to it that close no loop. */
  arrivals = 0;
  isLoop = false;
  /** The nodes where paths meet and whose dominator this is, in order. */
  readonly joins: Node[] = [];
  /** The most T-states that can pass from here to the start of an instruction, before a loop goes round. */
  lead = 0;
  /** Whether anything can see F as it is before the instruction, and after its steps. */
  flagsMatterBefore = true;
  flagsMatterAfter = true;

  constructor(readonly site: Site) {}
}

/** The node of each site. An edge that would enter a loop from the side is cut, and so leaves the region. */
export function analyseFlow(start: Site): Map<Site, Node> {
  const nodes = new Map<Site, Node>();
  const ordered: Node[] = [];
  (function visit(site: Site | undefined): void {
    if (!site || nodes.has(site)) return;
    const node = new Node(site);
    nodes.set(site, node);
    visit(site.taken?.site);
    visit(site.next?.site);
    ordered.push(node);
  })(start);
  ordered.reverse().forEach((node, order) => (node.order = order));

  for (const node of ordered) {
    if (node.arrivals > 1) node.dominator!.joins.push(node);
    connect(node, node.site.next, nodes);
    connect(node, node.site.taken, nodes);
  }
  for (const node of ordered.reverse()) lookAhead(node, nodes);
  return nodes;
}

function connect(from: Node, edge: Edge | undefined, nodes: Map<Site, Node>): void {
  if (!edge?.site) return;
  const to = nodes.get(edge.site)!;
  if (to.order > from.order) {
    to.arrivals++;
    to.dominator = commonDominator(from, to.dominator ?? from);
  } else if (commonDominator(from, to) === to) {
    to.isLoop = true;
  } else {
    edge.site = undefined;
  }
}

function commonDominator(first: Node, second: Node): Node {
  while (first !== second) {
    if (first.order > second.order) first = first.dominator!;
    else second = second.dominator!;
  }
  return first;
}

/** Fills in what depends on the nodes that follow. */
function lookAhead(node: Node, nodes: Map<Site, Node>): void {
  const { instruction, next, taken, checks } = node.site;
  const traits = traitsOf(instruction);
  let matter = traits.branchNeedsFlags;
  for (const edge of [next, taken]) {
    if (!edge) continue;
    const to = edge.site && nodes.get(edge.site);
    // A loop looks at the clock itself, and may leave the region.
    if (!to || to.isLoop) {
      matter = true;
      continue;
    }
    matter ||= edge.isGuess || to.flagsMatterBefore;
    const tstates = instruction.tstates + (edge === taken ? instruction.branch!.tstates : 0);
    node.lead = Math.max(node.lead, tstates + to.lead);
  }
  node.flagsMatterAfter = matter;
  node.flagsMatterBefore =
    checks.length > 0 || traits.needsFlags || (matter && (traits.keepsFlags || !traits.setsFlags));
}
