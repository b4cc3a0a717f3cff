//! What a panel can show, in the units of its axes.

use super::palette::{Colour, INK, place, rule_colour};
use crate::market::Rule;

pub(crate) type Point = (f64, f64);

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Pen {
    pub colour: Colour,
    pub width: u32,
    /// The lengths of dashes and gaps. Empty for a solid line.
    pub dashes: &'static str,
}

impl Pen {
    pub const fn solid(colour: Colour, width: u32) -> Self {
        Self { colour, width, dashes: "" }
    }

    /// For a level that the data are compared with.
    pub const GUIDE: Self = Self { colour: INK, width: 1, dashes: "2 3" };
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Circle,
    Square,
    Diamond,
    Up,
    Down,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Marker {
    pub shape: Shape,
    pub radius: i32,
    pub fill: Colour,
    pub edge: Colour,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Mark {
    /// It may have a marker on each point.
    Line(Vec<Point>, Pen, Option<Marker>),
    /// The area between a lower and an upper line, with its opacity.
    Band([Vec<Point>; 2], Colour, f64),
    /// Rectangles, each by two opposite corners.
    Boxes(Vec<[Point; 2]>, Colour),
    Dots(Vec<Point>, Marker),
    /// Text just right of a point.
    Beside(Point, String),
    /// Text centred on a point.
    Upon(Point, String, Colour),
}

impl Mark {
    pub fn line(points: Vec<Point>, pen: Pen) -> Self {
        Self::Line(points, pen, None)
    }
}

/// Dashes and markers tell rules apart in grey print, and where their lines coincide.
pub(crate) fn rule_line(rule: Rule) -> (Pen, Marker) {
    const STYLES: [(&str, Shape); 4] =
        [("", Shape::Square), ("7 4", Shape::Circle), ("2 3", Shape::Diamond), ("9 3 2 3", Shape::Up)];
    let (scheme, shade) = place(rule);
    let colour = rule_colour(rule);
    // This gives lmp+loc, tlmp, lmp and lmp+mw a style each.
    let (dashes, shape) = STYLES[(3 * scheme + [2, 0, 3][shade]) % STYLES.len()];
    let is_solid = dashes.is_empty();
    let marker = Marker { shape, radius: 3 + i32::from(is_solid), fill: colour, edge: colour };
    (Pen { colour, width: 2 + u32::from(is_solid), dashes }, marker)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn the_usual_rules_differ_without_colour() {
        let dashes = ["lmp", "lmp+loc", "lmp+mw", "tlmp"].map(|rule| rule_line(rule.parse().unwrap()).0.dashes);
        assert_eq!(BTreeSet::from(dashes).len(), 4);
    }
}
