//! Drops what would not show, so a chart's size depends on its pixels and not on its data.

use std::collections::BTreeSet;

pub(super) type Pixel = (i32, i32);

/// Keeps the first, highest, lowest and last point in each column of pixels, so that no spike is lost.
pub(super) fn line(pixels: &[Pixel]) -> Vec<Pixel> {
    let mut kept: Vec<Pixel> = Vec::new();
    for column in pixels.chunk_by(|a, b| a.0 == b.0) {
        let (first, last) = (column[0], column[column.len() - 1]);
        let (top, bottom) = column.iter().fold((first, first), |(top, bottom), &at| (top.min(at), bottom.max(at)));
        let extremes = if first.1 <= last.1 { [top, bottom] } else { [bottom, top] };
        for pixel in [first].into_iter().chain(extremes).chain([last]) {
            match &mut kept[..] {
                [.., end] if *end == pixel => {}
                [.., before, end] if before.1 == end.1 && end.1 == pixel.1 => *end = pixel,
                _ => kept.push(pixel),
            }
        }
    }
    kept
}

/// Keeps one of the markers that would lie on top of each other.
pub(super) fn dots(mut pixels: Vec<Pixel>, radius: i32) -> Vec<Pixel> {
    let mut taken = BTreeSet::new();
    pixels.retain(|(x, y)| taken.insert((x / (2 * radius), y / (2 * radius))));
    pixels
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_line_shrinks_to_its_ends_and_its_spike() {
        let pixels: Vec<Pixel> = (0..10_000).map(|at| (at / 100, if at == 5_050 { 3 } else { 90 })).collect();
        assert_eq!(line(&pixels), [(0, 90), (50, 90), (50, 3), (50, 90), (99, 90)]);
    }
}
