use glam::{DAffine3, DVec3};

/// A box along the axes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bounds {
    pub min: DVec3,
    pub max: DVec3,
}

impl Bounds {
    const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    pub fn of(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, p| all.union(Self { min: p, max: p }))
    }

    #[must_use]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    #[must_use]
    pub fn grown(self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    /// The box around this one, once it is moved.
    #[must_use]
    pub fn transformed(self, transform: &DAffine3) -> Self {
        let centre = transform.transform_point3(self.centre());
        let reach = transform.matrix3.abs() * (self.size() / 2.0);
        Self { min: centre - reach, max: centre + reach }
    }

    pub fn centre(self) -> DVec3 {
        self.min.midpoint(self.max)
    }

    pub fn size(self) -> DVec3 {
        self.max - self.min
    }

    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        self.min.cmple(other.max).all() && other.min.cmple(self.max).all()
    }

    #[inline]
    pub fn contains(&self, point: DVec3) -> bool {
        self.min.cmple(point).all() && point.cmple(self.max).all()
    }
}

/// Finds, among many boxes, those that meet another.
pub(crate) struct BoxTree {
    /// Each node is followed by those below it.
    nodes: Vec<Node>,
    boxes: Vec<(Bounds, u32)>,
}

struct Node {
    bounds: Bounds,
    /// Empty unless it is a leaf.
    boxes: std::ops::Range<usize>,
    /// The first node that is not below this one.
    next: usize,
}

const LEAF_SIZE: usize = 8;

impl BoxTree {
    pub fn new(boxes: impl Iterator<Item = Bounds>) -> Self {
        let mut tree = Self { nodes: Vec::new(), boxes: boxes.zip(0..).collect() };
        tree.divide(0, tree.boxes.len());
        tree
    }

    fn divide(&mut self, start: usize, end: usize) {
        let boxes = &mut self.boxes[start..end];
        let bounds = boxes.iter().fold(Bounds::EMPTY, |all, (one, _)| all.union(*one));
        let node = self.nodes.len();
        self.nodes.push(Node { bounds, boxes: start..end, next: node + 1 });
        if boxes.len() > LEAF_SIZE {
            let axis = Bounds::of(boxes.iter().map(|(one, _)| one.centre())).size().max_position();
            let key = |one: &Bounds| one.min[axis] + one.max[axis];
            let half = boxes.len() / 2;
            boxes.select_nth_unstable_by(half, |a, b| key(&a.0).total_cmp(&key(&b.0)));
            self.divide(start, start + half);
            self.divide(start + half, end);
            self.nodes[node] = Node { bounds, boxes: 0..0, next: self.nodes.len() };
        }
    }

    /// Visits the index of each box that meets `query`. Returns how many boxes it tested.
    pub fn search(&self, query: &Bounds, mut visit: impl FnMut(usize)) -> usize {
        let (mut at, mut tests) = (0, 0);
        while let Some(node) = self.nodes.get(at) {
            tests += 1;
            if !node.bounds.meets(query) {
                at = node.next;
                continue;
            }
            tests += node.boxes.len();
            for (bounds, index) in &self.boxes[node.boxes.clone()] {
                if bounds.meets(query) {
                    visit(*index as usize);
                }
            }
            at += 1;
        }
        tests
    }
}
