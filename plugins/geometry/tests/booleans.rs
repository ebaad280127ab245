//! Booleans of generated solids must add up, whatever way they meet.

use stepflow_geometry::boolean::{Budget, Operation, clip, combine};
use stepflow_geometry::sweep::Prism;
use stepflow_geometry::{DAffine3, DVec2, DVec3, Fill, Mesh, Region, frame};

const GAP: f64 = 1e-5;

/// The same numbers on every run.
struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: u64) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        ((self.0 >> 33) % limit) as f64
    }

    fn whole_vector(&mut self, limit: u64) -> DVec3 {
        DVec3::new(self.below(limit), self.below(limit), self.below(limit))
    }

    fn vector(&mut self) -> DVec3 {
        self.whole_vector(1 << 20) / f64::from(1 << 20) - 0.5
    }

    fn place(&mut self) -> DAffine3 {
        frame(self.vector(), self.vector(), self.vector())
    }

    /// A star with a hole, anywhere.
    fn star(&mut self) -> Mesh {
        let ring = |sides: u32, radius: fn(u32) -> f64| {
            let angle = |at| std::f64::consts::TAU * f64::from(at) / f64::from(sides);
            (0..sides).map(|at| (DVec2::from_angle(angle(at)) * radius(at)).extend(0.0)).collect()
        };
        let outline = Region::new(ring(10, |at| 1.0 + f64::from(at % 2)), Fill::Area).unwrap();
        Prism { base: outline.with_hole(ring(7, |_| 0.5)), place: self.place() }.mesh()
    }
}

fn block(corner: DVec3, size: DVec3) -> Mesh {
    let square = vec![DVec3::ZERO, DVec3::X, DVec3::X + DVec3::Y, DVec3::Y];
    let place = DAffine3::from_translation(corner) * DAffine3::from_scale(size);
    Prism { base: Region::new(square, Fill::Area).unwrap(), place }.mesh()
}

#[track_caller]
fn solid(operation: Operation, meshes: &[&Mesh]) -> Mesh {
    let result = combine(operation, meshes, GAP, &mut Budget(u64::MAX)).unwrap();
    assert!(result.is_watertight(), "{operation:?} left cracks");
    result
}

#[test]
fn solids_in_any_position_add_up() {
    let mut dice = Dice(1);
    for _ in 0..25 {
        let (a, b) = (dice.star(), dice.star());
        let [either, both, rest] =
            [Operation::Union, Operation::Intersection, Operation::Difference]
                .map(|operation| solid(operation, &[&a, &b]));
        assert!((either.volume() + both.volume() - a.volume() - b.volume()).abs() < 1e-3);
        assert!((either.area() + both.area() - a.area() - b.area()).abs() < 1e-3);
        assert!((rest.volume() + both.volume() - a.volume()).abs() < 1e-3);
    }
}

#[test]
fn blocks_on_a_lattice_leave_the_right_cells_also_when_turned_and_far_away() {
    let mut dice = Dice(2);
    for round in 0..150 {
        let cutters: Vec<_> =
            (0..5).map(|_| (dice.whole_vector(4), dice.whole_vector(3) + 1.0)).collect();
        let cells =
            (0..64).map(|at| DVec3::new((at % 4).into(), (at / 4 % 4).into(), (at / 16).into()));
        let is_cut = |cell: &DVec3| {
            cutters.iter().any(|&(at, size)| cell.cmpge(at).all() && cell.cmplt(at + size).all())
        };
        let left = cells.filter(|cell| !is_cut(cell)).count() as f64;
        let far = DAffine3::from_translation(DVec3::splat(5e6));
        let place = [DAffine3::IDENTITY, dice.place(), far * dice.place()][round % 3];
        let blocks = [(DVec3::ZERO, DVec3::splat(4.0))].into_iter().chain(cutters.iter().copied());
        let meshes: Vec<_> =
            blocks.map(|(corner, size)| block(corner, size).transformed(&place)).collect();
        let rest = solid(Operation::Difference, &meshes.iter().collect::<Vec<_>>());
        assert!((rest.volume() - left).abs() < 1e-4, "round {round}");
    }
}

#[test]
fn the_two_sides_of_a_plane_add_up() {
    let mut dice = Dice(3);
    for _ in 0..50 {
        let (star, normal) = (dice.star(), dice.vector().normalize());
        let halves =
            [normal, -normal].map(|normal| clip(&star, star.positions[0], normal, GAP).unwrap());
        assert!(halves.iter().all(Mesh::is_watertight));
        assert!((halves[0].volume() + halves[1].volume() - star.volume()).abs() < 1e-6);
    }
}

#[test]
fn a_finely_divided_hole_stays_well_inside_a_budget() {
    let angles = (0..2000).map(|at| std::f64::consts::TAU * f64::from(at) / 2000.0);
    let circle = angles.map(|angle| DVec2::from_angle(angle).extend(0.0)).collect();
    let shaft = Prism { base: Region::new(circle, Fill::Area).unwrap(), place: DAffine3::IDENTITY };
    let slab = block(DVec3::new(-2.0, -3.0, 0.25), DVec3::new(4.0, 5.0, 0.5));
    let rest =
        combine(Operation::Difference, &[&slab, &shaft.mesh()], GAP, &mut Budget(50_000_000));
    assert!((rest.unwrap().volume() - (20.0 - std::f64::consts::PI) / 2.0).abs() < 1e-3);
}
