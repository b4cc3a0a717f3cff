//! Has plotters draw marks and text, and gathers them into one SVG document.
//!
//! Its backend knows no groups, dash patterns or tooltips, so each drawing is wrapped in a group that adds them.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::marks::{Mark, Marker, Pen, Point, Shape};
use super::palette::{Colour, INK, PAPER};
use super::text::{self, SMALL};
use super::thin::{self, Pixel};
use crate::error::{Error, Result};

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn<T = ()> = std::result::Result<T, DrawingAreaErrorKind<std::io::Error>>;

pub(super) struct Canvas {
    size: (u32, u32),
    body: String,
}

/// Text of this many pixels. Plotters divides the size that it is given by 1.24.
pub(super) fn font(size: f64, colour: Colour) -> TextStyle<'static> {
    ("sans-serif", size * 1.24).into_font().color(&colour)
}

fn escaped(words: &str) -> String {
    text::printable(words).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

impl Canvas {
    pub fn new(width: i32, height: i32) -> Result<Self> {
        let mut canvas = Self { size: (width as u32, height as u32), body: String::new() };
        canvas.draw(|area| area.fill(&PAPER))?;
        Ok(canvas)
    }

    pub fn draw<T>(&mut self, draw: impl FnOnce(&Area<'_>) -> Drawn<T>) -> Result<T> {
        let mut document = String::new();
        let drawn = draw(&SVGBackend::with_string(&mut document, self.size).into_drawing_area());
        let inside = document.split_once('\n').and_then(|(_, rest)| rest.strip_suffix("</svg>\n"));
        // Defaults, and what the whole document sets once. Text cannot match, as its quotes are escaped.
        let needless = [r#" opacity="1""#, r#" stroke="none""#, r#" font-family="sans-serif""#];
        self.body += &needless.iter().fold(inside.unwrap_or_default().to_owned(), |svg, part| svg.replace(part, ""));
        drawn.map_err(|error| Error::failure(format!("cannot draw a chart: {error}")))
    }

    fn group(&mut self, attributes: &str, draw: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.body += &format!("<g{attributes}>");
        draw(self)?;
        self.body += "</g>\n";
        Ok(())
    }

    pub fn text(&mut self, words: &str, at: Pixel, side: HPos, style: &TextStyle<'_>) -> Result<()> {
        self.draw(|area| area.draw_text(&text::printable(words), &style.pos(Pos::new(side, VPos::Center)), at))
    }

    pub fn heading(&mut self, words: &str, at: Pixel, size: f64, room: i32) -> Result<()> {
        // Bold letters are wider.
        let words = text::fitted(words, 1.12 * size, room);
        self.group(r#" font-weight="bold""#, |canvas| canvas.text(&words, at, HPos::Left, &font(size, INK)))
    }

    /// A label that rises towards `at`.
    pub fn slanted(&mut self, words: &str, at: Pixel) -> Result<()> {
        let turn = format!(r#" transform="rotate(-45 {} {})""#, at.0, at.1);
        self.group(&turn, |canvas| canvas.text(words, at, HPos::Right, &font(SMALL, INK)))
    }

    /// Draws `mark`, which shows `tip` under the pointer.
    pub fn mark(&mut self, mark: &Mark, tip: &str, locate: &dyn Fn(Point) -> Pixel) -> Result<()> {
        if !tip.is_empty() {
            return self.group("", |canvas| {
                canvas.body += &format!("<title>{}</title>", escaped(&text::fitted(tip, SMALL, 1_000)));
                canvas.mark(mark, "", locate)
            });
        }
        let pixels = |points: &[Point]| points.iter().copied().map(locate).collect::<Vec<_>>();
        match mark {
            Mark::Line(points, pen, marker) => {
                self.line(thin::line(&pixels(points)), *pen)?;
                marker.map_or(Ok(()), |marker| self.dots(pixels(points), marker))
            }
            Mark::Band([lower, upper], colour, opacity) => {
                let (mut outline, back) = (thin::line(&pixels(upper)), thin::line(&pixels(lower)));
                outline.extend(back.into_iter().rev());
                self.draw(|area| area.draw(&Polygon::new(outline, colour.mix(*opacity))))
            }
            Mark::Boxes(boxes, colour) => self.group(r#" shape-rendering="crispEdges""#, |canvas| {
                let rectangle = |corners: &[Point; 2]| Rectangle::new(corners.map(locate), colour.filled());
                canvas.draw(|area| boxes.iter().try_for_each(|corners| area.draw(&rectangle(corners))))
            }),
            Mark::Dots(points, marker) => self.dots(pixels(points), *marker),
            Mark::Beside(point, words) => {
                let (x, y) = locate(*point);
                self.text(words, (x + 5, y), HPos::Left, &font(SMALL, INK))
            }
            Mark::Upon(point, words, colour) => self.text(words, locate(*point), HPos::Center, &font(SMALL, *colour)),
        }
    }

    fn line(&mut self, pixels: Vec<Pixel>, Pen { colour, width, dashes }: Pen) -> Result<()> {
        let path = PathElement::new(pixels, colour.stroke_width(width));
        let draw = |canvas: &mut Self| canvas.draw(|area| area.draw(&path));
        if dashes.is_empty() { draw(self) } else { self.group(&format!(r#" stroke-dasharray="{dashes}""#), draw) }
    }

    pub fn dots(&mut self, pixels: Vec<Pixel>, Marker { shape, radius, fill, edge }: Marker) -> Result<()> {
        let (near, far) = (radius - 1, radius + 1);
        let corners: &[Pixel] = match shape {
            Shape::Circle => &[],
            Shape::Square => &[(-near, -near), (near, -near), (near, near), (-near, near)],
            Shape::Diamond => &[(0, -far), (far, 0), (0, far), (-far, 0)],
            Shape::Up => &[(0, -radius), (radius, near), (-radius, near)],
            Shape::Down => &[(0, radius), (radius, -near), (-radius, -near)],
        };
        let dot = |area: &Area<'_>, (x, y): Pixel| match shape {
            Shape::Circle => area.draw(&Circle::new((x, y), radius, fill.filled())),
            _ => area.draw(&Polygon::new(corners.iter().map(|at| (x + at.0, y + at.1)).collect::<Vec<_>>(), fill)),
        };
        self.group(&format!(r#" stroke="{}""#, super::css(edge)), |canvas| {
            canvas.draw(|area| thin::dots(pixels, radius).into_iter().try_for_each(|pixel| dot(area, pixel)))
        })
    }

    pub fn finish(self, title: &str) -> String {
        let ((width, height), title, body) = (self.size, escaped(title).replace('"', "&quot;"), self.body);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"{title}\" \
             font-family=\"Helvetica, Arial, sans-serif\" stroke-linejoin=\"round\">\n{body}</svg>"
        )
    }
}
