/// Directed edges between the positions of a mesh: the border of some part of it.
#[derive(Default)]
pub(crate) struct Edges(pub Vec<(u32, u32)>);

impl Edges {
    /// Drops the pairs that run in opposite directions, which are inside.
    pub fn cancel(&mut self) {
        self.0.sort_unstable_by_key(|&(a, b)| u64::from(a.min(b)) << 32 | u64::from(a.max(b)));
        let mut kept = Vec::with_capacity(self.0.len());
        for &(a, b) in self.0.iter().filter(|(a, b)| a != b) {
            if kept.pop_if(|last| *last == (b, a)).is_none() {
                kept.push((a, b));
            }
        }
        self.0 = kept;
    }

    /// The rings that the edges make, none passing a position twice. `None` if one stays open.
    pub fn into_rings(self) -> Option<Vec<Vec<u32>>> {
        let mut edges = self.0;
        edges.sort_unstable();
        let first_from = |start: u32| edges.partition_point(|edge| edge.0 < start);
        let mut used = vec![false; edges.len()];
        // Kept beside the first edge from a position: where the path has that position.
        let mut visits = vec![None; edges.len()];
        let (mut rings, mut path) = (Vec::new(), Vec::new());
        for seed in 0..edges.len() {
            let mut at = edges[seed].0;
            while !used[seed] || !path.is_empty() {
                let first = first_from(at);
                let mut leaving = (first..edges.len()).take_while(|&edge| edges[edge].0 == at);
                if let Some(&Some(visit)) = visits.get(first).filter(|_| edges[first].0 == at) {
                    let ring = path.split_off(visit);
                    ring.iter().for_each(|&position| visits[first_from(position)] = None);
                    rings.push(ring);
                    continue;
                }
                let edge = leaving.find(|&edge| !used[edge])?;
                (used[edge], visits[first]) = (true, Some(path.len()));
                path.push(at);
                at = edges[edge].1;
            }
        }
        Some(rings)
    }
}
