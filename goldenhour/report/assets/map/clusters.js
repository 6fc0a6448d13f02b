/** @template Member @typedef {{x: number, y: number, members: Member[]}} Cluster */

/**
 * Gathers points into clusters whose centres lie at least `radius` apart.
 * @template {{x: number, y: number}} Member
 * @param {Member[]} points
 * @param {number} radius
 * @returns {Cluster<Member>[]}
 */
export function clustered(points, radius) {
  let clusters = points.map((point) => ({ x: point.x, y: point.y, members: [point] }));
  // A centre moves as it gains members, and may come too near another.
  for (let before = Infinity; clusters.length < before;) {
    before = clusters.length;
    clusters = merged(clusters, radius);
  }
  return clusters;
}

/**
 * @template Member
 * @param {Cluster<Member>[]} clusters
 * @param {number} radius
 */
function merged(clusters, radius) {
  /** @type {Map<string, {x: number, y: number, into: Cluster<Member>}[]>} */
  const cells = new Map();
  const kept = [];
  for (const cluster of clusters) {
    const column = Math.floor(cluster.x / radius),
      row = Math.floor(cluster.y / radius);
    let nearest = null,
      least = radius;
    for (let n = 0; n < 9; n++) {
      for (const seed of cells.get(`${column + (n % 3) - 1} ${row + Math.floor(n / 3) - 1}`)
        ?? []) {
        const away = Math.hypot(seed.x - cluster.x, seed.y - cluster.y);
        if (away < least) [nearest, least] = [seed.into, away];
      }
    }
    if (nearest) {
      const share = cluster.members.length / (cluster.members.length + nearest.members.length);
      nearest.x += share * (cluster.x - nearest.x);
      nearest.y += share * (cluster.y - nearest.y);
      for (const member of cluster.members) nearest.members.push(member);
    } else {
      const key = `${column} ${row}`;
      cells.set(key, [...(cells.get(key) ?? []), { x: cluster.x, y: cluster.y, into: cluster }]);
      kept.push(cluster);
    }
  }
  return kept;
}
