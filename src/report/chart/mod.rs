//! Charts: described as plain data, then drawn by plotters as standalone SVG.

mod bars;
mod canvas;
mod heat;
mod layout;
mod lines;
mod marks;
mod palette;
mod scale;
mod text;
mod thin;

pub(super) use bars::{Bar, bar_chart};
pub(super) use heat::{Shades, grid_chart};
pub(super) use layout::{Chart, Panel};
pub(super) use lines::{Reading, Trace, line_chart, steps};
pub(super) use marks::{Mark, Marker, Pen, Point, Shape, rule_line};
pub(super) use palette::{Colour, FILLS, GREY, INK, PAPER, VERDICTS, css, rule_colour};
pub(super) use scale::{Scale, extent};
