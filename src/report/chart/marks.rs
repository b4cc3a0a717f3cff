//! What a panel can show, in the units of its axes.

use super::palette::{Colour, INK};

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
