//! Notices steps that did not do what they should have.

use crate::solver::linalg::factors::Direction;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Remedy {
    None,
    Refactorise,
    RetestRays,
}

#[derive(Debug, Default)]
pub(super) struct Progress {
    /// Steps of the prices in a row that changed no block.
    idle_steps: usize,
    /// The fewest rays in this run of steps along rays, and the steps since then.
    fewest_rays: Option<usize>,
    steps_since_fewest: usize,
    /// Steps since the prices last moved, other than those that use up rays.
    pub steps_in_place: usize,
    /// Whether steps along rays have lost as many blocks as they found, since the prices last moved.
    pub is_circling: bool,
}

impl Progress {
    /// Takes the next step's direction, and how many columns the last step changed.
    #[inline]
    pub fn note(&mut self, direction: Direction, changes: usize, rays: usize) -> Remedy {
        if direction == Direction::Ray && self.fewest_rays.is_some_and(|fewest| rays >= fewest) {
            self.steps_since_fewest += 1;
        } else {
            self.fewest_rays = (direction == Direction::Ray).then_some(rays);
            self.steps_since_fewest = 0;
        }
        self.steps_in_place += usize::from(direction != Direction::Ray || self.steps_since_fewest > 10);
        self.is_circling |= self.steps_since_fewest > 1;
        // With exact factors, a ray ends at a new block, and one Newton step among the same blocks is enough.
        self.idle_steps = if direction != Direction::None && changes == 0 { self.idle_steps + 1 } else { 0 };
        match direction {
            Direction::Newton if self.idle_steps == 3 => Remedy::Refactorise,
            Direction::Ray if self.steps_since_fewest > 0 && self.idle_steps % 4 == 2 => Remedy::RetestRays,
            _ => Remedy::None,
        }
    }

    #[inline]
    pub fn note_move(&mut self) {
        self.steps_in_place = 0;
        self.is_circling = false;
    }
}
