//! A chart's title, legend and grid of panels.

use plotters::coord::CoordTranslate;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{Canvas, font};
use super::marks::{Mark, Pen, Point};
use super::palette::{GREY, GRID, INK, WASH};
use super::scale::Scale;
use super::text::{self, LARGE, NORMAL, SMALL};
use super::thin::Pixel;
use crate::error::Result;

const WIDTH: i32 = 960;
const MARGIN: i32 = 14;
const LINE: i32 = 22;
const SWATCH: i32 = 26;

#[derive(Debug, Clone)]
pub(crate) struct Panel {
    pub title: String,
    pub x: Scale,
    pub y: Scale,
    /// From back to front, each with its name in the legend, if it has one.
    marks: Vec<(String, Mark)>,
}

#[derive(Debug, Clone)]
pub(crate) struct Chart {
    pub title: String,
    pub panels: Vec<Panel>,
    pub columns: usize,
    /// Of each panel's plotting area, in pixels.
    pub height: i32,
    /// Whether two such charts fit side by side.
    pub is_narrow: bool,
    /// Legend entries that come before those of the named marks.
    pub keys: Vec<(String, Mark)>,
}

impl Panel {
    pub fn new(title: impl Into<String>, x: &Scale, y: &Scale) -> Self {
        let squeezed = (y.core != y.ends).then(|| ("squeezed scale".into(), Mark::Boxes(Vec::new(), WASH)));
        Self { title: title.into(), x: x.clone(), y: y.clone(), marks: squeezed.into_iter().collect() }
    }

    pub fn add(&mut self, mark: Mark) {
        self.add_named("", mark);
    }

    pub fn add_named(&mut self, name: &str, mark: Mark) {
        self.marks.push((name.into(), mark));
    }

    /// A dotted line across the panel at this height.
    pub fn add_level(&mut self, name: &str, y: f64) {
        self.add_guide(name, [(self.x.ends.0, y), (self.x.ends.1, y)]);
    }

    /// A dotted line up the panel at this place.
    pub fn add_divide(&mut self, name: &str, x: f64) {
        self.add_guide(name, [(x, self.y.ends.0), (x, self.y.ends.1)]);
    }

    fn add_guide(&mut self, name: &str, ends: [Point; 2]) {
        self.marks.insert(0, (name.into(), Mark::line(ends.into(), Pen::GUIDE)));
    }

    /// The room that the horizontal axis needs, and whether its labels must slant.
    fn foot(&self, width: i32) -> (i32, bool) {
        let ruler = self.x.level(width);
        let is_slanted = !self.x.names.is_empty() && !ruler.has_room(width, 6);
        (if is_slanted { 42 + ruler.widest_label() * 7 / 10 } else { 44 }, is_slanted)
    }

    /// `gutter` is the room on the left for the vertical axis, or none where a neighbour's serves.
    fn draw(&self, canvas: &mut Canvas, (left, top): Pixel, (width, height): Pixel, gutter: i32) -> Result<()> {
        let (across, up, (foot, is_slanted)) = (self.x.level(width), self.y.upright(height), self.foot(width));
        canvas.heading(&self.title, (left, top - LINE / 2), NORMAL, width + MARGIN)?;
        let place = |value: f64| up.map(&value, (top + height - 1, top));
        let ((first, last), (low, high)) = (self.y.ends, self.y.core);
        for (_, from, to) in
            [(first < low, place(low), top + height), (high < last, top, place(high))].into_iter().filter(|end| end.0)
        {
            canvas.draw(|area| area.draw(&Rectangle::new([(left, from), (left + width, to)], WASH.filled())))?;
        }
        let plane = canvas.draw(|area| {
            let area = area.clone().shrink((left - gutter, top), (gutter + width, height + foot));
            let mut builder = ChartBuilder::on(&area);
            builder.x_label_area_size(foot).y_label_area_size(gutter);
            let mut chart = builder.build_cartesian_2d(across.clone(), up.clone())?;
            let (mut mesh, blank) = (chart.configure_mesh(), |_: &f64| String::new());
            mesh.bold_line_style(GRID).axis_style(GREY).set_all_tick_mark_size(4).label_style(font(SMALL, INK));
            mesh.axis_desc_style(font(NORMAL, INK)).x_desc(text::printable(&text::fitted(
                &self.x.title,
                NORMAL,
                width,
            )));
            mesh.y_desc(text::printable(&self.y.title));
            if is_slanted {
                mesh.x_label_formatter(&blank);
            }
            if !self.x.names.is_empty() {
                mesh.disable_x_mesh();
            }
            if !self.y.names.is_empty() {
                mesh.disable_y_mesh();
            }
            mesh.draw()?;
            Ok(chart.as_coord_spec().clone())
        })?;
        for (value, label) in across.ticks.iter().filter(|_| is_slanted) {
            canvas.slanted(label, (plane.translate(&(*value, first)).0, top + height + 10))?;
        }
        self.marks.iter().try_for_each(|(name, mark)| canvas.mark(mark, name, &|point| plane.translate(&point)))
    }
}

impl Chart {
    pub fn new(title: impl Into<String>, panels: Vec<Panel>) -> Self {
        let columns = if panels.len() == 4 { 2 } else { panels.len().clamp(1, 3) };
        let height = if panels.len() > columns { 170 } else { 230 };
        Self { title: title.into(), panels, columns, height, is_narrow: false, keys: Vec::new() }
    }

    pub fn svg(&self) -> Result<String> {
        let width = if self.is_narrow { WIDTH / 2 - 9 } else { WIDTH };
        let (legend, gutters) = (self.legend(width), self.gutters());
        let between = 2 * MARGIN;
        let plot = (width - MARGIN - gutters.iter().map(|gutter| gutter + between).sum::<i32>()) / gutters.len() as i32;
        let head = if self.panels.iter().any(|panel| !panel.title.is_empty()) { LINE + 8 } else { 8 };
        let foot = self.panels.iter().map(|panel| panel.foot(plot).0).max().unwrap_or(0);
        let top = legend.last().map_or(LINE, |(.., (_, y))| *y) + LINE * 2 / 3;
        let (rows, pitch) = (self.panels.chunks(self.columns), head + self.height + foot + 6);

        let mut canvas = Canvas::new(width, top + rows.len() as i32 * pitch + 4)?;
        canvas.heading(&self.title, (MARGIN, LINE - 2), LARGE, width - 2 * MARGIN)?;
        for (name, mark, at) in &legend {
            draw_key(&mut canvas, name, mark, *at)?;
        }
        for (row, panels) in (0..).zip(rows) {
            let mut left = MARGIN;
            for (panel, &gutter) in panels.iter().zip(&gutters) {
                panel.draw(&mut canvas, (left + gutter, top + row * pitch + head), (plot, self.height), gutter)?;
                left += gutter + plot + between;
            }
        }
        Ok(canvas.finish(&self.title))
    }

    /// By column.
    fn gutters(&self) -> Vec<i32> {
        let needed = |row: &[Panel], column: usize| {
            let y = &row.get(column)?.y;
            let title = if y.title.is_empty() { 0 } else { LINE };
            (column == 0 || *y != row[column - 1].y).then(|| y.upright(self.height).widest_label() + 12 + title)
        };
        let widest = |column| self.panels.chunks(self.columns).filter_map(|row| needed(row, column)).max();
        (0..self.columns).map(|column| widest(column).unwrap_or(0)).collect()
    }

    /// Each name once, wrapped into lines.
    fn legend(&self, width: i32) -> Vec<(String, &Mark, Pixel)> {
        let (mut seen, mut keys, (mut x, mut y)) = (Vec::new(), Vec::new(), (MARGIN, 2 * LINE));
        for (name, mark) in self.keys.iter().chain(self.panels.iter().flat_map(|panel| &panel.marks)) {
            if !name.is_empty() && !seen.contains(&name) {
                seen.push(name);
                let label = text::fitted(name, SMALL, 300);
                let length = SWATCH + 6 + text::width(&label, SMALL);
                if x + length > width - MARGIN {
                    (x, y) = (MARGIN, y + LINE - 3);
                }
                keys.push((label, mark, (x, y)));
                x += length + 12;
            }
        }
        keys
    }
}

fn draw_key(canvas: &mut Canvas, name: &str, mark: &Mark, (x, y): Pixel) -> Result<()> {
    let across = |height: f64| vec![(0.0, height), (1.0, height)];
    let (sample, marker) = match mark {
        Mark::Line(_, pen, marker) => (Some(Mark::line(across(0.0), *pen)), *marker),
        Mark::Band(_, colour, opacity) => (Some(Mark::Band([across(-1.0), across(1.0)], *colour, *opacity)), None),
        Mark::Boxes(_, colour) => (Some(Mark::Boxes(vec![[(0.0, -1.0), (1.0, 1.0)]], *colour)), None),
        Mark::Dots(_, marker) => (None, Some(*marker)),
        Mark::Beside(..) | Mark::Upon(..) => (None, None),
    };
    let locate = |point: Point| (x + SWATCH * point.0 as i32, y + 6 * point.1 as i32);
    sample.map_or(Ok(()), |sample| canvas.mark(&sample, "", &locate))?;
    marker.map_or(Ok(()), |marker| canvas.dots(vec![(x + SWATCH / 2, y)], marker))?;
    canvas.text(name, (x + SWATCH + 6, y), HPos::Left, &font(SMALL, INK))
}
