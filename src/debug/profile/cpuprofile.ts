// A call tree in Chrome's .cpuprofile format. The format counts microseconds, and each of those is one T-state.
import { nodesOf, type CallNode } from './call-tree.js';

/** Chrome shows nothing of a profile that starts at 0. */
const START_TIME = 1000;

/**
 * The text of the file. Each node is one sample, which lasts until the next. Some viewers go by `hitCount` in place of
 * the samples, so that holds the T-states too.
 */
export function formatCpuProfile(root: CallNode): string {
  const nodes = nodesOf(root);
  const ids = new Map(nodes.map((node, index) => [node, index + 1]));
  const sampled = nodes.filter(({ tstates }) => tstates > 0);
  return JSON.stringify({
    nodes: nodes.map(({ routine, tstates, children }, index) => ({
      id: index + 1,
      callFrame: {
        functionName: routine.name,
        scriptId: '0',
        url: routine.owner,
        lineNumber: -1,
        columnNumber: -1,
      },
      hitCount: tstates,
      children: children.map((child) => ids.get(child)),
    })),
    startTime: START_TIME,
    endTime: sampled.reduce((sum, { tstates }) => sum + tstates, START_TIME),
    // One more sample ends the last.
    samples: [...sampled, root].map((node) => ids.get(node)),
    timeDeltas: [0, ...sampled.map(({ tstates }) => tstates)],
  });
}
