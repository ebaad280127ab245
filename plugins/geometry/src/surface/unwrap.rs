//! From the rings around a face in space to closed rings in the plane of its parameters.

use glam::{DVec2, DVec3};

use super::chart::{Chart, on_axis};
use crate::polygon::signed_area;

#[derive(Debug, Clone, Copy)]
pub struct Node {
    pub at: DVec2,
    pub point: DVec3,
}

/// A ring laid flat. It stays open if it goes round the surface.
struct Path {
    nodes: Vec<Node>,
    /// From its start to its end: whole periods.
    travel: DVec2,
}

impl Chart<'_> {
    /// The face lies to the left of the rings, but that only counts where they leave a choice.
    pub(super) fn unwrap(&self, rings: &[Vec<DVec3>], are_holes: bool) -> Option<Vec<Vec<Node>>> {
        let paths = rings.iter().filter(|ring| ring.len() > 1).filter_map(|ring| self.path(ring));
        let (closed, around): (Vec<_>, Vec<_>) = paths.partition(|path| path.travel == DVec2::ZERO);
        let mut rings: Vec<_> = closed.into_iter().map(|path| path.nodes).collect();
        rings.retain(|ring| area(ring).abs() > 1e-12);
        rings.sort_by(|a, b| area(b).abs().total_cmp(&area(a).abs()));
        let mut around = around.into_iter();
        let outline = match (around.next(), around.next()) {
            (Some(path), other) => self.band(path, other, &rings)?,
            // Without an outline of any area, the face is all of the surface.
            _ if are_holes || rings.is_empty() => {
                let [[u0, u1], [v0, v1]] = [self.domain[0]?, self.domain[1]?];
                self.rectangle(DVec2::new(u0, v0), DVec2::new(u1, v1))
            }
            _ => rings.remove(0),
        };
        let centre = middle(&outline);
        for hole in &mut rings {
            let turns = self.turns(middle(hole), centre);
            hole.iter_mut().for_each(|node| node.at += turns);
        }
        rings.insert(0, outline);
        Some(rings)
    }

    pub(super) fn rectangle(&self, low: DVec2, high: DVec2) -> Vec<Node> {
        let mut ring = vec![self.node(low)];
        for corner in [low.with_x(high.x), high, high.with_x(low.x), low] {
            self.lead_to(&mut ring, self.node(corner));
        }
        ring.pop();
        ring
    }

    fn path(&self, ring: &[DVec3]) -> Option<Path> {
        let mut last = None;
        let mut place = |&point: &DVec3| {
            let at = self.locate(point, last);
            let idle = self.idle_axis(at);
            last = if idle.is_some() { last } else { Some(at) };
            (Node { at, point }, idle)
        };
        let mut located: Vec<_> = ring.iter().map(&mut place).collect();
        // A pole comes last, where it can close the ring however far that has gone round.
        let first_pole = located.iter().position(|(_, idle)| idle.is_some());
        located.rotate_left(first_pole.map_or(0, |at| at + 1));
        let first = located.iter().find(|(_, idle)| idle.is_none())?.0;
        let (mut nodes, mut pole) = (Vec::<Node>::new(), None);
        for (mut node, idle) in located {
            if let Some(axis) = idle {
                pole = Some((node, axis));
                continue;
            }
            if let Some(&before) = nodes.last() {
                node.at += self.turns(node.at, before.at);
                if let Some((pole, axis)) = pole {
                    node.at[axis] = self.beyond_pole(before.at, pole.at, node.at, axis);
                    self.cross_pole(&mut nodes, pole, axis, node.at);
                }
            }
            pole = None;
            nodes.push(node);
        }
        let travel = self.turns(first.at, nodes.last()?.at);
        let Some((pole, axis)) = pole else { return Some(Path { nodes, travel }) };
        self.cross_pole(&mut nodes, pole, axis, first.at);
        Some(Path { nodes, travel: DVec2::ZERO })
    }

    /// Where a ring leaves a pole, given that the face is on its left.
    fn beyond_pole(&self, before: DVec2, pole: DVec2, after: DVec2, axis: usize) -> f64 {
        let Some(period) = self.periods[axis] else { return after[axis] };
        let way = (pole - before).perp()[axis].signum();
        let ahead = ((after - before)[axis] * way).rem_euclid(period);
        before[axis] + way * if ahead < 1e-6 * period { period } else { ahead }
    }

    /// A pole is one point in space, but a line in the plane.
    fn cross_pole(&self, nodes: &mut Vec<Node>, pole: Node, axis: usize, after: DVec2) {
        let Some(&before) = nodes.last() else { return };
        let level = (pole.at + self.turns(pole.at, before.at))[1 - axis];
        let start = nodes.len();
        nodes.push(self.node(on_axis(axis, before.at[axis], level)));
        self.lead_to(nodes, self.node(on_axis(axis, after[axis], level)));
        nodes[start..].iter_mut().for_each(|node| node.point = pole.point);
    }

    /// The outline of a face that goes round the surface, cut open along a seam that avoids its
    /// holes. It lies between two paths, or between one and a pole.
    fn band(&self, mut near: Path, far: Option<Path>, holes: &[Vec<Node>]) -> Option<Vec<Node>> {
        let axis = usize::from(near.travel.x == 0.0);
        let apart = |a: DVec2, b: DVec2| (a + self.turns(a, b) - b)[axis].abs();
        let room = |node: &Node| {
            holes.iter().flatten().map(|h| apart(h.at, node.at)).fold(f64::MAX, f64::min)
        };
        near.start_at(|node| -room(node));
        let (start, across) = (near.nodes[0].at, 1 - axis);
        let left = near.travel.perp()[across].signum();
        let mut far = match far {
            Some(far) => far,
            None => self.pole_path(start, near.travel, axis, left)?,
        };
        if far.travel.dot(near.travel) > 0.0 {
            far.nodes.reverse();
            far.travel = -far.travel;
        }
        far.start_at(|node| apart(node.at, start));
        let mut shift = self.turns(far.nodes[0].at, start + near.travel);
        if let Some(period) = self.periods[across]
            && (far.nodes[0].at + shift - start)[across] * left <= 0.0
        {
            shift[across] += period * left;
        }
        far.nodes.iter_mut().for_each(|node| node.at += shift);
        let (mut outline, far) = (near.opened(), far.opened());
        self.lead_to(&mut outline, far[0]);
        outline.extend(&far[1..]);
        let first = outline[0];
        self.lead_to(&mut outline, first);
        outline.pop();
        Some(outline)
    }

    /// The end of the surface that closes a face with one path around it: the pole on the `left`,
    /// or else the other one.
    fn pole_path(&self, start: DVec2, travel: DVec2, axis: usize, left: f64) -> Option<Path> {
        let [low, high] = self.domain[1 - axis]?;
        let ends = if left > 0.0 { [high, low] } else { [low, high] };
        let ends = ends.map(|level| on_axis(axis, start[axis], level));
        let pole = ends.into_iter().find(|&end| self.idle_axis(end).is_some()).unwrap_or(ends[0]);
        let mut nodes = vec![self.node(pole)];
        self.lead_to(&mut nodes, self.node(pole - travel));
        nodes.pop();
        Some(Path { nodes, travel: -travel })
    }

    /// Goes straight on to `end`, with a node on each grid line on the way.
    fn lead_to(&self, nodes: &mut Vec<Node>, end: Node) {
        if let Some(&Node { at: from, .. }) = nodes.last() {
            let (way, low, high) = (end.at - from, from.min(end.at), from.max(end.at));
            let [us, vs] = [0, 1].map(|axis| self.lines(axis, [low[axis], high[axis]]));
            let (axis, mut lines) = if us.len() > vs.len() { (0, us) } else { (1, vs) };
            if way[axis] < 0.0 {
                lines.reverse();
            }
            nodes.extend(
                lines.iter().map(|line| self.node(from + way * ((line - from[axis]) / way[axis]))),
            );
        }
        nodes.push(end);
    }

    fn node(&self, at: DVec2) -> Node {
        Node { at, point: self.point(at) }
    }
}

impl Path {
    /// Makes the node with the least `cost` the first.
    fn start_at(&mut self, cost: impl Fn(&Node) -> f64) {
        let costs = self.nodes.iter().map(cost).enumerate();
        let first = costs.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(at, _)| at);
        self.nodes[..first].iter_mut().for_each(|node| node.at += self.travel);
        self.nodes.rotate_left(first);
    }

    /// Its nodes, with the first once more at the end.
    fn opened(mut self) -> Vec<Node> {
        self.nodes.push(Node { at: self.nodes[0].at + self.travel, ..self.nodes[0] });
        self.nodes
    }
}

fn area(ring: &[Node]) -> f64 {
    signed_area(&ring.iter().map(|node| node.at).collect::<Vec<_>>())
}

pub fn extent(ring: &[Node]) -> [DVec2; 2] {
    let wider = |[low, high]: [DVec2; 2], node: &Node| [low.min(node.at), high.max(node.at)];
    ring.iter().fold([DVec2::INFINITY, DVec2::NEG_INFINITY], wider)
}

fn middle(ring: &[Node]) -> DVec2 {
    let [low, high] = extent(ring);
    low.midpoint(high)
}
